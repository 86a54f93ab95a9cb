#include "fit/data.hpp"

#include "observables/observable.hpp"

namespace ccfm {
namespace {

const DataSource& source_of(const std::string& entry) {
  std::vector<std::string> known;
  for (const DataSource* source : DataSource::all()) {
    if (source->has(entry)) return *source;
    for (const std::string& name : source->names()) known.push_back(name);
  }
  fail(ErrorKind::io, R"(fit.data: '{}' is no file, nor one of "{}")", entry, join(known, R"(", ")"));
}

std::string problem_of_errors(const Measurement& point) {
  if (!std::isnormal(point.value)) return "the value must not be 0, since the errors are relative to it";
  double total = std::hypot(point.statistical, point.uncorrelated, point.constant);
  if (total < 1e-9) return "it has no uncorrelated error; covariance matrices are not supported";
  for (const double error : point.correlated) total += std::abs(error);
  return total < 1e9 ? "" : "an error is out of all proportion to the value";
}

}  // namespace

void free_what_data_determine(Settings& settings) {
  if (settings.given_fit_keys.contains("fit.free") || !settings.evolution.scheme->has_flavours) return;
  std::set<std::string> own;
  for (const std::string& entry : settings.fit.data) own.insert(source_of(entry).own_parameter());
  settings.fit.free =
      own.erase("") > 0 ? settings.evolution.scheme->usual_fit.free : std::vector<std::string>{};
  settings.fit.free.insert(settings.fit.free.end(), own.begin(), own.end());
}

void check_data(const Settings& settings, const std::vector<DataSet>& sets) {
  std::map<std::array<float, 3>, std::pair<const DataSet*, std::size_t>>
      seen;  // By the value and two columns.
  for (const DataSet& set : sets) {
    const ObservableModel& observable = observable_for(settings, set);
    std::size_t repeats = 0;
    for (const Measurement& point : set.points) {
      std::string problem = observable.problem_of(set, point);
      if (problem.empty()) problem = problem_of_errors(point);
      if (!problem.empty()) reject("{}:{}: this point cannot be fitted: {}", set.file, point.line, problem);

      std::array<float, 3> key = {static_cast<float>(point.value)};
      for (std::size_t i = 0; i < 2 && i < point.kinematics.size(); ++i)
        key.at(i + 1) = static_cast<float>(point.kinematics[i]);
      const auto& [other, line] = seen.emplace(key, std::pair{&set, point.line}).first->second;
      if (other != &set && 2 * ++repeats > set.points.size())
        reject("{}:{}: this point and most others are also in {}:{}; fit.data must name each set once",
               set.file, point.line, other->file, line);
    }
  }
}

std::vector<DataSet> load_data(const Settings& settings, std::size_t threads, const Warn& warn,
                               const Path& package) {
  const auto wanted = [&](const DataSet& set, const Measurement& point) {
    return observable_for(settings, set).passes_cuts(settings, point);
  };
  std::vector<DataSet> sets;
  std::string cuts = "is there";
  for (const std::string& entry : settings.fit.data) {
    const std::size_t before = sets.size();
    for (DataSet& set : source_of(entry).load(entry, {settings, threads, warn, package, wanted})) {
      cuts = observable_for(settings, set).cuts_text(settings);
      std::erase_if(set.points, [&](const Measurement& point) { return !wanted(set, point); });
      if (!set.points.empty()) sets.push_back(std::move(set));
    }
    if (sets.size() == before) warn(fmt::format("no point of {} passes the cuts", entry));
  }
  if (sets.empty()) reject("no point of {} {}", join(settings.fit.data), cuts);
  return sets;
}

}  // namespace ccfm
