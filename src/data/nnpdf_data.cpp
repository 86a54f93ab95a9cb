#include "data/nnpdf_data.hpp"

#include <dlfcn.h>
#include <yaml-cpp/yaml.h>

#include <cmath>
#include <map>

#include "util/build_info.hpp"
#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/python.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

/// A YAML file, or a stretch of one, whose errors name their line.
class YamlText {
 public:
  YamlText(const Path& path, std::string_view text, std::size_t lines_before = 0)
      : file_(path.string()), lines_before_(lines_before) {
    try {
      root_ = YAML::Load(std::string(text));
    } catch (const YAML::Exception& error) {
      reject("{}:{}: this is not YAML: {}", file_, line_at(error.mark), excerpt(error.msg));
    }
  }

  [[nodiscard]] const YAML::Node& root() const { return root_; }
  [[nodiscard]] std::size_t line_at(const YAML::Mark& mark) const {
    return lines_before_ + static_cast<std::size_t>(std::max(mark.line, 0)) + 1;
  }

  [[noreturn]] void refuse(const YAML::Node& node, const std::string& cause) const {
    reject("{}:{}: {}", file_, line_at(node.Mark()), cause);
  }

  [[nodiscard]] YAML::Node child(const YAML::Node& node, const char* key, YAML::NodeType::value type) const {
    if (!node.IsMap() || !node[key] || node[key].Type() != type)
      refuse(node, fmt::format("'{}' is missing, or of the wrong kind", key));
    return node[key];
  }

  [[nodiscard]] double number(const YAML::Node& node) const {
    const auto value = node.IsScalar() ? parse_number(node.Scalar()) : std::nullopt;
    if (!value) refuse(node, "a finite number is expected");
    return *value;
  }

 private:
  std::string file_;
  std::size_t lines_before_;
  YAML::Node root_;
};

/// The file of errors. Parsing all of it takes seconds, so a list of bins in block style is cut into its
/// items.
class ErrorFile {
 public:
  explicit ErrorFile(const Path& path) : path_(path), text_(read_file(path, 64 * kMebibyte)) {
    const std::size_t list = text_.find("\nbins:\n- ");
    std::size_t line = 0;
    for (std::string_view rest = text_; !rest.empty() && list != std::string::npos; ++line) {
      const std::size_t at = text_.size() - rest.size();
      const std::string_view content = take_line(rest);
      if (at < list + 7 || content.empty() || content.starts_with(' ') || content.starts_with('#')) continue;
      if (!content.starts_with("- ")) {
        items_.clear();
        break;
      }
      items_.emplace_back(at, line);
    }
    head_.emplace(path_, std::string_view(text_).substr(0, items_.empty() ? text_.size() : list));
  }

  [[nodiscard]] const YamlText& head() const { return *head_; }
  [[nodiscard]] std::size_t size() const { return items_.empty() ? bins().size() : items_.size(); }

  /// Calls read(text, node) for one bin.
  template <class Read>
  void visit(std::size_t i, const Read& read) const {
    if (items_.empty()) return read(head(), bins()[i]);
    const std::size_t end = i + 1 < items_.size() ? items_[i + 1].first : text_.size();
    const YamlText item(path_, std::string_view(text_).substr(items_[i].first, end - items_[i].first),
                        items_[i].second);
    read(item, item.root()[0]);
  }

 private:
  [[nodiscard]] YAML::Node bins() const {
    return head().child(head().root(), "bins", YAML::NodeType::Sequence);
  }

  Path path_;
  std::string text_;
  std::vector<std::pair<std::size_t, std::size_t>> items_;  ///< The place of each, and the lines before it.
  std::optional<YamlText> head_;
};

/// Where an error goes: into a member of a Measurement, to a source, or nowhere.
struct ErrorTarget {
  double Measurement::*member = nullptr;
  std::optional<std::size_t> source;
};

std::map<std::string, ErrorTarget> read_definitions(const YamlText& text, DataSet& set) {
  std::map<std::string, ErrorTarget> targets;
  for (const auto& entry : text.child(text.root(), "definitions", YAML::NodeType::Map)) {
    const std::string name = entry.first.Scalar();
    const std::string type = text.child(entry.second, "type", YAML::NodeType::Scalar).Scalar();
    const std::string treatment = text.child(entry.second, "treatment", YAML::NodeType::Scalar).Scalar();
    if (treatment != "ADD" && treatment != "MULT")
      text.refuse(entry.second,
                  fmt::format("the treatment '{}' is neither ADD nor MULT", excerpt(treatment)));
    ErrorTarget& target = targets[name];
    if (type == "UNCORR" || type == "THEORYUNCORR") {
      target.member = name == "stat"
                          ? &Measurement::statistical
                          : (treatment == "MULT" ? &Measurement::uncorrelated : &Measurement::constant);
    } else if (type != "SKIP") {
      target.source = set.sources.size();
      const bool own = type == "CORR" || type == "THEORYCORR";
      set.sources.push_back({own ? set.name + ": " + name : type, treatment == "MULT" ? 1.0 : 0.0});
    }
  }
  return targets;
}

/// The directories just above this program and this library.
std::vector<Path> possible_prefixes() {
  Dl_info library{};
  dladdr(kInstalledData, &library);
  std::vector<Path> prefixes;
  for (const char* file : {"/proc/self/exe", library.dli_fname}) {
    std::error_code ignored;
    const Path above =
        std::filesystem::canonical(file != nullptr ? file : "", ignored).parent_path().parent_path();
    if (!above.empty()) prefixes.insert(prefixes.end(), {above, above.parent_path()});
  }
  return prefixes;
}

}  // namespace

Path find_commondata(const Path& hint) {
  const auto inside = [](const Path& directory) {
    std::error_code ignored;
    for (const char* part : {"nnpdf_data/commondata", "commondata", "."}) {
      if (std::filesystem::is_directory(directory / part / "HERA_NC_318GEV", ignored))
        return (directory / part).lexically_normal();
    }
    return Path();
  };
  if (const char* chosen = std::getenv("CCFM_NNPDF_DATA")) {
    if (inside(chosen).empty())
      fail(ErrorKind::unavailable, "CCFM_NNPDF_DATA is {}, which does not hold the package nnpdf-data",
           chosen);
    return inside(chosen);
  }
  Path found = hint.empty() ? Path() : inside(hint);
  for (const Path& prefix : possible_prefixes())
    found = found.empty() ? inside(prefix / kInstalledData) : found;
  if (found.empty()) found = inside(Path(kCheckoutDependencies) / "data");
  if (found.empty()) {
    const auto answer = run_python(
        "import importlib.util\nspec = importlib.util.find_spec('nnpdf_data') or sys.exit(77)\n"
        "print(spec.submodule_search_locations[0], end='')",
        "", "look for nnpdf-data");
    if (answer) found = inside(*answer);
  }
  if (found.empty()) {
    fail(ErrorKind::unavailable,
         "the data come with the Python package nnpdf-data, which was not found (tried {}); run "
         "scripts/setup, or pip install --no-deps --target DIR nnpdf-data, and set CCFM_NNPDF_DATA to DIR",
         join(python_candidates()));
  }
  return found;
}

DataSet load_packaged(const PackagedSet& source, const Path& commondata,
                      const std::function<bool(const DataSet&, const Measurement&)>& wanted) {
  const auto path = [&](const char* kind) {
    return commondata / source.folder / fmt::format("{}_{}.yaml", kind, source.label);
  };
  const YamlText central(path("data"), read_file(path("data"), 16 * kMebibyte));
  const YamlText kinematics(path("kinematics"), read_file(path("kinematics"), 16 * kMebibyte));
  const ErrorFile errors(path("uncertainties"));
  const YAML::Node values = central.child(central.root(), "data_central", YAML::NodeType::Sequence);
  const YAML::Node bins = kinematics.child(kinematics.root(), "bins", YAML::NodeType::Sequence);
  DataSet set = source.header;
  set.file = path("data").string();
  if (bins.size() != values.size() || errors.size() != values.size())
    reject("{}: it has {} points, but the files beside it have {} bins and {} rows of errors", set.file,
           values.size(), bins.size(), errors.size());
  const auto targets = read_definitions(errors.head(), set);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto coordinate = [&](const std::string& column) {
      const auto parts = words(column);
      const YAML::Node bin = kinematics.child(bins[i], std::string(parts[0]).c_str(), YAML::NodeType::Map);
      const std::string place(parts.size() > 1 ? parts[1] : "mid");
      return kinematics.number(kinematics.child(bin, place.c_str(), YAML::NodeType::Scalar));
    };
    Measurement point{{},
                      central.number(values[i]),
                      0,
                      0,
                      0,
                      std::vector<double>(set.sources.size()),
                      central.line_at(values[i].Mark())};
    for (const std::string& column : set.columns) point.kinematics.push_back(coordinate(column));
    if (!wanted(set, point)) continue;
    errors.visit(i, [&](const YamlText& text, const YAML::Node& bin) {
      if (!bin.IsMap() || bin.size() != targets.size())
        text.refuse(bin, fmt::format("the bin must have the {} errors that are defined", targets.size()));
      for (const auto& entry : bin) {
        const auto target = targets.find(entry.first.Scalar());
        if (target == targets.end())
          text.refuse(entry.first, fmt::format("'{}' is not defined", excerpt(entry.first.Scalar())));
        const double error = text.number(entry.second) / point.value;
        const auto& [member, index] = target->second;
        if (member != nullptr) point.*member = std::hypot(point.*member, error);
        if (index) point.correlated[*index] = error;
      }
    });
    set.points.push_back(std::move(point));
  }
  return set;
}

}  // namespace ccfm
