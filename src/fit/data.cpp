#include "fit/data.hpp"

#include <map>
#include <tuple>

#include "dis/observable.hpp"
#include "formats/nnpdf_data.hpp"
#include "formats/xfitter_data.hpp"
#include "util/parallel.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

bool is_physical(const DisPoint& point) { return point.x > 0 && point.x < 1 && point.q2 > 0; }

DataSet load_file(const std::string& name, const Warn& warn) {
  std::error_code ignored;
  if (!std::filesystem::exists(name, ignored))
    fail(ErrorKind::io, R"(fit.data: '{}' is no file, nor "hera", "hera-charm" or "hera-beauty")", name);
  return parse_xfitter_data(read_file(name, 64 * kMebibyte), name, warn);
}

const char* problem_of(const DataSet& set, const Measurement& row) {
  if (!is_physical(row.point)) return "x must lie between 0 and 1, and Q2 above 0";
  if (is_cross_section(set.observable) && !(row.point.y > 0 && row.point.y <= 1))
    return "y must be above 0 and at most 1";
  if (!(row.value > 0)) return "the value must be above 0, since the errors scale with it";
  double total = std::hypot(row.statistical, row.uncorrelated, row.constant);
  if (total < 1e-9) return "it has no uncorrelated error; covariance matrices are not supported";
  for (const double error : row.correlated) total += std::abs(error);
  return total < 1e9 ? nullptr : "an error is out of all proportion to the value";
}

}  // namespace

void check_data(const std::vector<DataSet>& sets) {
  std::map<std::tuple<float, float, float>, std::pair<const DataSet*, std::size_t>> seen;
  for (const DataSet& set : sets) {
    std::size_t repeats = 0;
    for (const Measurement& row : set.points) {
      if (const char* problem = problem_of(set, row))
        reject("{}:{}: this point cannot be fitted: {}", set.file, row.line, problem);
      const auto key = std::tuple<float, float, float>(row.point.x, row.point.q2, row.value);
      const auto& [other, line] = seen.emplace(key, std::pair{&set, row.line}).first->second;
      if (other != &set && 2 * ++repeats > set.points.size())
        reject("{}:{}: this point and most others are also in {}:{}; fit.data must name each set once",
               set.file, row.line, other->file, line);
    }
  }
}

std::vector<DataSet> load_data(const FitSettings& fit, std::size_t threads, const Warn& warn,
                               const Path& package) {
  const auto wanted = [&](const DisPoint& point) {
    constexpr double kSlack = 1 + 1e-9;
    return !is_physical(point) || (point.q2 * kSlack >= fit.q2_min && point.q2 <= fit.q2_max * kSlack &&
                                   point.x <= fit.x_max * kSlack);
  };
  std::vector<DataSet> sets;
  for (const std::string& name : fit.data) {
    const std::size_t first = sets.size();
    if (const auto packaged = packaged_sets(name); !packaged.empty()) {
      const Path commondata = find_commondata(package);
      sets.resize(first + packaged.size());
      parallel_for(packaged.size(), threads, [&](std::size_t i, std::size_t /*worker*/) {
        sets[first + i] = load_packaged(packaged[i], commondata, wanted);
      });
    } else {
      std::erase_if(sets.emplace_back(load_file(name, warn)).points,
                    [&](const Measurement& row) { return !wanted(row.point); });
    }
    std::erase_if(sets, [](const DataSet& set) { return set.points.empty(); });
    if (sets.size() == first) warn(fmt::format("no point of {} passes the cuts", name));
  }
  if (sets.empty())
    reject("no point of {} has Q2 from q2_min = {} to q2_max = {}, and x up to x_max = {}", join(fit.data),
           fit.q2_min, fit.q2_max, fit.x_max);
  return sets;
}

}  // namespace ccfm
