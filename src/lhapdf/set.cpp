#include "lhapdf/set.hpp"

#include <cstdlib>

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
  if (variable == nullptr) variable = std::getenv("LHAPATH");
  const std::string_view list = variable != nullptr ? variable : "";
  for (const auto directory : split(list, ':')) {
    if (!directory.empty()) directories.emplace_back(directory);
  }
  if (!list.ends_with("::"))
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

/// The first of the search path's directories that has the file, followed by the file. Or empty.
Path search_for(const Path& file) {
  for (const Path directory : search_path()) {
    if (is_file(directory / file)) return directory / file;
  }
  return {};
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
  if (const Path info = search_for(file_of(member.directory, ".info")); !info.empty())
    return {info.parent_path(), member.number};
  reject("the LHAPDF set '{}'{} was not found in {}", excerpt(member.directory.string()),
         id ? " (id " + set + ")" : "", places);
}

LhapdfRules lhapdf_rules(const LhapdfKeys& keys) {
  if (keys.text("Format") != "lhagrid1") keys.refuse("Format", "only lhagrid1 can be read");
  LhapdfRules rules;
  const std::string method = lower_case(keys.text("Interpolator"));
  rules.logarithmic = method != "linear" && method != "cubic";
  rules.cubic = method != "linear" && method != "log";
  if (rules.logarithmic && rules.cubic && !method.empty() && method != "logcubic")
    keys.refuse("Interpolator", "it must be linear, cubic, log or logcubic");
  const double positive = keys.number("ForcePositive").value_or(0);
  if (positive != 0 && positive != 1 && positive != 2) keys.refuse("ForcePositive", "it must be 0, 1 or 2");
  if (positive > 0) rules.least = positive == 1 ? 0 : 1e-10;
  return rules;
}

LhapdfSet load_lhapdf(const LhapdfMember& member) {
  LhapdfKeys keys;
  const Path info = file_of(member.directory, ".info");
  for (const Path& path : {search_for("lhapdf.conf"), info}) {
    if (!path.empty()) keys.add(read_text(path, kMaxInfoBytes), path.string());
  }
  const std::string ending = fmt::format("_{:04}.dat", member.number);
  const Path data = search_for(file_of(member.directory.filename(), ending));
  if (data.empty()) {
    const double members = keys.number("NumMembers").value_or(1);
    if (static_cast<double>(member.number) >= members)
      reject("{}: the set has {} member(s), so there is no member {}", info.string(), members, member.number);
    fail(ErrorKind::io, "cannot read {}: it is not there", file_of(member.directory, ending).string());
  }
  const std::string text = read_text(data, kMaxDataBytes);
  keys.add_header(text, data.string());
  LhapdfGrid grid(text, data.string(), lhapdf_rules(keys));
  return {std::move(keys), std::move(grid)};
}

}  // namespace ccfm
