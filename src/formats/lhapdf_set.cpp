#include "formats/lhapdf_set.hpp"

#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <utility>

#include "util/encoding.hpp"
#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

constexpr std::size_t kMaxInfoBytes = 4 * kMebibyte;
constexpr std::size_t kMaxDataBytes = 256 * kMebibyte;

std::vector<std::string> search_path() {
  std::vector<std::string> directories;
  const char* variable = std::getenv("LHAPDF_DATA_PATH");
  for (const auto directory : split(variable != nullptr ? variable : "", ':')) {
    if (!directory.empty()) directories.emplace_back(directory);
  }
  directories.insert(directories.end(), {"/usr/local/share/LHAPDF", "/usr/share/LHAPDF"});
  return directories;
}

bool is_file(const Path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

std::string read_text(const Path& path, std::size_t limit) {
  return decode_text(read_file(path, limit), path.string());
}

Path file_of(const Path& directory, const std::string& ending) {
  return directory / (directory.filename().string() + ending);
}

/// The set with the highest id up to `id`, over all the index files.
LhapdfMember look_up_id(std::uint64_t id) {
  LhapdfMember best{{}, 10000};  // Member numbers have four digits.
  for (const Path directory : search_path()) {
    if (!is_file(directory / "pdfsets.index")) continue;
    const std::string text = read_text(directory / "pdfsets.index", kMaxInfoBytes);
    for (std::string_view rest = text; !rest.empty();) {
      const auto fields = words(take_line(rest));
      const auto first = fields.size() >= 2 ? parse_count(fields[0]) : std::nullopt;
      if (first && *first <= id && id - *first < best.number) best = {fields[1], id - *first};
    }
  }
  return best;
}

}  // namespace

LhapdfMember find_lhapdf_member(const std::string& set) {
  const auto places = fmt::format("{} (set LHAPDF_DATA_PATH to add others)", join(search_path()));
  const auto parts = split(set, '/');
  const auto number = parts.size() == 2 ? parse_count(parts[1]) : std::uint64_t{0};
  if (parts.size() > 2 || !number || parts[0].empty()) {
    reject(
        "'{}' is not an LHAPDF set: write NAME, NAME/MEMBER or an id, and put its directory in "
        "LHAPDF_DATA_PATH",
        excerpt(set));
  }
  LhapdfMember member{parts[0], *number};
  const auto id = parse_count(set);
  if (id) member = look_up_id(*id);
  if (member.directory.empty()) reject("the LHAPDF id {} is in no pdfsets.index of {}", set, places);
  for (const Path directory : search_path()) {
    if (is_file(file_of(directory / member.directory, ".info")))
      return {directory / member.directory, member.number};
  }
  reject("the LHAPDF set '{}'{} was not found in {}", excerpt(member.directory.string()),
         id ? " (id " + set + ")" : "", places);
}

LhapdfInfo parse_lhapdf_info(const std::string& text, const std::string& name) {
  try {
    const YAML::Node info = YAML::Load(text);
    const std::string format = info.IsMap() ? info["Format"].as<std::string>("") : "";
    if (format != "lhagrid1")
      reject("{}: its Format is '{}', and only lhagrid1 can be read", name, excerpt(format));
    return {info["NumMembers"].as<int>(1), info["QMax"].as<double>(0)};
  } catch (const YAML::Exception& error) {
    reject("{}:{}: this is not valid YAML: {}", name, error.mark.line + 1, excerpt(error.msg));
  }
}

LhapdfGrid load_lhapdf(const LhapdfMember& member) {
  const Path info_path = file_of(member.directory, ".info");
  const LhapdfInfo info = parse_lhapdf_info(read_text(info_path, kMaxInfoBytes), info_path.string());
  if (std::cmp_greater_equal(member.number, info.members))
    reject("{}: the set has {} member(s), so there is no member {}", info_path.string(), info.members,
           member.number);
  const Path data_path = file_of(member.directory, fmt::format("_{:04}.dat", member.number));
  LhapdfGrid grid(read_text(data_path, kMaxDataBytes), data_path.string());
  if (grid.q_max() < 0.9 * info.q_max)
    reject("{}: it ends at Q = {:.6g}, and the set's QMax is {}; the file is truncated", data_path.string(),
           grid.q_max(), info.q_max);
  return grid;
}

std::function<double(double)> lhapdf_valence(const std::string& set, int pdg_id, double q) {
  const auto grid = std::make_shared<const LhapdfGrid>(load_lhapdf(find_lhapdf_member(set)));
  if (q < grid->q_min() * (1 - 1e-6) || q > grid->q_max() * (1 + 1e-6)) {
    reject("start_scale = {} is outside the LHAPDF set '{}', which covers Q from {:.6g} to {:.6g}", q, set,
           grid->q_min(), grid->q_max());
  }
  if (!grid->has(pdg_id)) reject("the LHAPDF set '{}' has no parton {}", set, pdg_id);
  const auto inside = [=](double x) {
    return x > grid->x_max() ? 0 : std::max(0.0, grid->xf(pdg_id, x, q) - grid->xf(-pdg_id, x, q));
  };
  const double edge = grid->x_min();
  const double at_edge = inside(edge);
  const double power = at_edge > 0 ? std::max(0.0, std::log2(inside(2 * edge) / at_edge)) : 0;
  return [=](double x) { return x >= edge ? inside(x) : at_edge * std::pow(x / edge, power); };
}

}  // namespace ccfm
