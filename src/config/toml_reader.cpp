#include "config/toml_reader.hpp"

#include <toml++/toml.h>

#include <cmath>

#include "config/keys.hpp"
#include "settings/names.hpp"
#include "util/numbers.hpp"

namespace ccfm {
namespace {

/// Turns one TOML value into the type of its field.
class ValueReader {
 public:
  ValueReader(const Key& key, std::string where) : key_(key), where_(std::move(where)) {}

  template <class T>
  void read(const toml::node& node, std::optional<T>& field) const {
    T value{};
    read(node, value);
    field = value;
  }

  template <NamedEnum Enum>
  void read(const toml::node& node, Enum& field) const {
    if (std::is_same_v<Enum, Parton> && node.is_integer()) {
      field = from_name<Enum>(std::to_string(node.as_integer()->get()), where_);
      return;
    }
    if (!node.is_string()) reject(R"({}: must be one of "{}")", where_, join(names(Enum{}), R"(", ")"));
    field = from_name<Enum>(node.as_string()->get(), where_);
  }

  template <Listed Kind>
  void read(const toml::node& node, const Kind*& field) const {
    if (!node.is_string())
      reject(R"({}: must be one of "{}")", where_, join(listed_names<Kind>(), R"(", ")"));
    field = named<Kind>(node.as_string()->get(), where_);
  }

  void read(const toml::node& node, double& field) const {
    const bool z_max = key_.path() == "evolution.z_max";
    if (z_max && node.value_or(std::string()) == "dynamic") {
      field = kDynamicZMax;
      return;
    }
    if (!node.is_number())
      reject("{}: must be a number from {} to {}{}", where_, key_.min, key_.max,
             z_max ? R"(, or "dynamic")" : "");
    field =
        node.is_integer() ? static_cast<double>(node.as_integer()->get()) : node.as_floating_point()->get();
    if (std::isnan(field) || field < key_.min || field > key_.max) {
      reject("{}: {} is not allowed; it must be a finite number from {} to {}", where_,
             std::isnan(field) ? "NaN" : fmt::format("{}", field), key_.min, key_.max);
    }
  }

  template <std::integral Integer>
  void read(const toml::node& node, Integer& field) const {
    double value = 0;
    read(node, value);
    if (!node.is_integer() && (value != std::floor(value) || value > 0x1p53)) {
      reject("{}: {} is not a whole number", where_, value);
    }
    field = node.is_integer() ? static_cast<Integer>(node.as_integer()->get()) : static_cast<Integer>(value);
  }

  void read(const toml::node& node, bool& field) const {
    if (!node.is_boolean()) reject("{}: must be true or false", where_);
    field = node.as_boolean()->get();
  }

  /// A name, or an id in its place.
  void read(const toml::node& node, std::string& field) const {
    field = node.is_integer() ? std::to_string(node.as_integer()->get()) : node.value_or(std::string());
    if (!field.empty()) return;
    if (key_.path() != "start.pdf") reject("{}: must be a name in quotes", where_);
    reject(R"({}: must be "builtin", or the name or id of an LHAPDF set)", where_);
  }

  void read(const toml::node& node, std::vector<std::string>& field) const {
    Names chosen = items<std::string>(node);
    if (key_.path() == "fit.free") {
      std::sort(chosen.begin(), chosen.end(),
                [&](const auto& a, const auto& b) { return place_of_parameter(a) < place_of_parameter(b); });
      if (chosen.size() == 1) static_cast<void>(place_of_parameter(chosen.front()));
      const auto twice = std::adjacent_find(chosen.begin(), chosen.end());
      if (twice != chosen.end()) reject("{}: {} is listed twice", where_, *twice);
    } else if (chosen.empty()) {
      reject("{}: the list is empty", where_);
    }
    field = std::move(chosen);
  }

  void read(const toml::node& node, std::map<std::string, double>& field) const {
    if (!node.is_table()) reject("{}: must be a table of numbers, such as {{ Bg = 0.1 }}", where_);
    std::map<std::string, double> numbers;
    for (const auto& [name, item] : *node.as_table())
      ValueReader(key_, where_ + ": " + excerpt(name.str())).read(item, numbers[std::string(name.str())]);
    field = std::move(numbers);
  }

  void read(const toml::node& node, std::map<std::string, Range>& field) const {
    if (!node.is_table()) reject("{}: must be a table, such as {{ q0 = [1.5, 3] }}", where_);
    std::map<std::string, Range> bounds;
    for (const auto& [name, item] : *node.as_table()) {
      std::vector<double> ends;
      read(item, ends);
      if (ends.size() != 2 || ends[0] >= ends[1])
        reject("{}: {} needs a lower bound and a higher upper one, as in [1.5, 3] or [0, inf]", where_,
               excerpt(name.str()));
      bounds[parameter_names()[place_of_parameter(name.str())]] = {ends[0], ends[1]};
    }
    field = std::move(bounds);
  }

  void read(const toml::node& node, std::vector<double>& field) const {
    if (!node.is_array()) reject("{}: must be a list of numbers, such as [1.0, 2.0]", where_);
    for (const auto& item : *node.as_array()) read(item, field.emplace_back());
  }

  void read(const toml::node& node, Parameters& field) const {
    std::vector<double> values;
    read(node, values);
    if (values.size() != field.size())
      reject("{}: needs the 6 numbers A1 to A6, not {}", where_, values.size());
    std::copy(values.begin(), values.end(), field.begin());
  }

  void read(const toml::node& node, Masses& field) const {
    std::vector<double> values;
    read(node, values);
    if (values.size() != field.size() || !std::is_sorted(values.begin(), values.end()))
      reject("{}: needs the masses of charm, bottom and top, in rising order; inf leaves a quark out",
             where_);
    std::copy(values.begin(), values.end(), field.begin());
  }

  template <NamedEnum Enum>
  void read(const toml::node& node, std::vector<Enum>& field) const {
    if constexpr (std::is_same_v<Enum, Parton>) {
      if (node.value_or(std::string()) == "all") {
        field = all_flavours();
        return;
      }
    }
    std::vector<Enum> chosen = items<Enum>(node);
    std::sort(chosen.begin(), chosen.end());
    if (chosen.empty() && std::is_same_v<Enum, Parton>)
      reject("{}: the list is empty; use any of {}", where_, join(names(Enum{})));
    const auto twice = std::adjacent_find(chosen.begin(), chosen.end());
    if (twice != chosen.end()) reject("{}: {} is listed twice", where_, name_of(*twice));
    field = std::move(chosen);
  }

  void read(const toml::node& node, Shard& field) const {
    const std::string text = node.value_or(std::string());
    const auto parts = split(text, '/');
    const auto index = parse_count(parts.front());
    const auto count = parse_count(parts.back());
    if (parts.size() != 2 || !index || !count || *index >= *count || *count > kMaxShards) {
      reject(R"({}: "{}" is not allowed; write I/N, with I from 0 to N - 1 and N at most {})", where_,
             excerpt(text), kMaxShards);
    }
    field = {static_cast<std::uint32_t>(*index), static_cast<std::uint32_t>(*count)};
  }

 private:
  /// Throws if no start, observable or scheme has it.
  [[nodiscard]] std::size_t place_of_parameter(std::string_view name) const {
    return place_among(parameter_names(), name, where_);
  }

  /// A list, or one item in its place.
  template <class T>
  [[nodiscard]] std::vector<T> items(const toml::node& node) const {
    std::vector<T> values;
    if (!node.is_array()) {
      read(node, values.emplace_back());
      return values;
    }
    for (const auto& item : *node.as_array()) read(item, values.emplace_back());
    return values;
  }

  Key key_;
  std::string where_;
};

/// The starting kt belongs to both sections, so both take it.
std::string canonical_path(const std::string& path) {
  return path == "start.intrinsic_kt2" ? "evolution.intrinsic_kt2" : path;
}

[[noreturn]] void reject_unknown_key(const std::string& path, const std::string& where) {
  const auto dot = path.find('.');
  const std::string section = dot == std::string::npos ? "" : path.substr(0, dot);
  const std::string name = path.substr(dot + 1);
  Names all;
  Names siblings;
  std::map<std::string, std::string> section_of;
  const Settings defaults;
  for_each_key(defaults, [&](const Key& key, const auto& /*field*/) {
    all.emplace_back(key.name);
    section_of[key.name] = key.section;
    if (section == key.section) siblings.emplace_back(key.name);
  });
  all.insert(all.begin(), siblings.begin(), siblings.end());  // They win a tie.
  std::string hint;
  if (const auto guess = closest_word(name, all))
    hint = fmt::format("; did you mean '{}' in [{}]?", *guess, section_of[*guess]);
  if (!siblings.empty()) hint += fmt::format("\n  [{}] takes: {}", section, join(siblings));
  reject("{}: unknown key '{}'{}", where, excerpt(name), hint);
}

void read_key(Settings& settings, const std::string& path, const toml::node& node, const std::string& where) {
  bool known = false;
  for_each_key(settings, [&](const Key& key, auto& field) {
    if (key.path() != path) return;
    ValueReader(key, where).read(node, field);
    known = true;
  });
  if (!known) reject_unknown_key(path, where);
  settings.evolution.q0_given |= path == "evolution.q0";
  settings.start.partons_given |= path == "start.parton";
  if (path.starts_with("fit.")) settings.given_fit_keys.insert(path);
  settings.set_scheme(settings.evolution.scheme);
}

/// toml++ recurses once for each part of a dotted key, without a limit of its own.
void check_nesting(std::string_view text, const std::string& name) {
  for (int number = 1; !text.empty(); ++number) {
    const auto line = take_line(text);
    int dots = 0;
    for (const char c : line) {
      dots = c == ',' ? 0 : dots + static_cast<int>(c == '.');
      if (dots > 200) reject("{}:{}: a key is nested too deeply", name, number);
    }
  }
}

toml::table parse_document(std::string_view text, const std::string& name) {
  check_nesting(text, name);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    const auto lines = split(text, '\n');
    const std::size_t number = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    const auto line = lines[number - 1];
    const auto code = line.substr(0, line.find('#'));
    std::string hint;
    if (code.find(',') != std::string::npos && code.find_first_of("[\"'") == std::string::npos) {
      hint = " (a decimal comma? Write numbers with a point)";
    } else if (error.description().find("redefine") != std::string::npos) {
      hint = " (it is given twice)";
    }
    reject("{}:{}: {}{}\n  {}", name, number, error.description(), hint, excerpt(trim(line)));
  }
}

}  // namespace

Settings parse_toml(std::string_view text, const std::string& name, Settings settings) {
  const ConfigDraft draft = draft_from_toml(text, name, std::move(settings));
  validate(draft.settings, draft.origins);
  return draft.settings;
}

ConfigDraft draft_from_toml(std::string_view text, const std::string& name, Settings settings) {
  const Names sections = {"evolution", "start", "grid", "region", "run", "dis", "fit", "drell_yan"};
  const auto line_of = [&](const toml::node& node) {
    return fmt::format("{}:{}", name, node.source().begin.line);
  };
  Origins origins{name, {}};
  const toml::table document = parse_document(text, name);
  for (const auto& [section_key, section] : document) {
    const std::string section_name(section_key.str());
    if (!section.is_table()) reject_unknown_key(section_name, line_of(section));
    if (std::find(sections.begin(), sections.end(), section_name) == sections.end()) {
      const auto guess = closest_word(section_name, sections);
      reject("{}: unknown section [{}]{} The sections are: {}", line_of(section), excerpt(section_name),
             guess ? fmt::format("; did you mean [{}]?", *guess) : ".", join(sections));
    }
    for (const auto& [key, node] : *section.as_table()) {
      const std::string path = canonical_path(section_name + "." + std::string(key.str()));
      const std::string where = fmt::format("{}: {}", line_of(node), excerpt(path));
      if (!origins.keys.emplace(path, where).second) reject("{}: it is given twice", where);
      read_key(settings, path, node, where);
    }
  }
  return {std::move(settings), std::move(origins)};
}

void set_key(Settings& settings, const std::string& path, std::string_view value, const std::string& where) {
  toml::table holder;
  const std::string line = fmt::format("value = {}", value);
  check_nesting(line, where);
  try {
    holder = toml::parse(line);
  } catch (const toml::parse_error&) {
    if (const auto number = parse_number(value)) {
      holder.insert("value", *number);
    } else {
      holder.insert("value", std::string(value));
    }
  }
  if (holder.size() != 1) reject("{}: '{}' is more than one value", where, excerpt(value));
  const std::string table = path.substr(0, path.find('.', path.find('.') + 1));
  if (table == path || (table != "fit.bounds" && table != "start.parameters"))
    return read_key(settings, canonical_path(path), *holder.get("value"), where);

  // One entry of a table joins the others.
  toml::table one;
  one.insert(path.substr(table.size() + 1), *holder.get("value"));
  Settings changed;
  read_key(changed, table, one, where);
  changed.fit.bounds.merge(settings.fit.bounds);
  changed.start.parameters.merge(settings.start.parameters);
  settings.fit.bounds = changed.fit.bounds;
  settings.start.parameters = changed.start.parameters;
}

void reset_key(Settings& settings, const std::string& path, const std::string& where) {
  const std::string wanted = canonical_path(path);
  Settings defaults;
  if (wanted != "evolution.scheme") defaults.set_scheme(settings.evolution.scheme);
  const void* original = nullptr;
  for_each_key(defaults, [&](const Key& key, const auto& field) {
    if (key.path() == wanted) original = &field;
  });
  if (original == nullptr) reject_unknown_key(path, where);
  for_each_key(settings, [&]<class T>(const Key& key, T& field) {
    if (key.path() == wanted) field = *static_cast<const T*>(original);
  });
  settings.evolution.q0_given &= wanted != "evolution.q0";
  settings.start.partons_given &= wanted != "start.parton";
  settings.given_fit_keys.erase(wanted);
  settings.set_scheme(settings.evolution.scheme);
}

}  // namespace ccfm
