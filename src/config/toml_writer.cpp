#include "config/toml_writer.hpp"

#include <toml++/toml.h>

#include <sstream>

#include "config/keys.hpp"
#include "physics/coupling.hpp"
#include "settings/grid.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

std::string spell(bool value) { return value ? "true" : "false"; }
std::string spell(int value) { return std::to_string(value); }
std::string spell(std::uint64_t value) { return std::to_string(value); }
std::string spell(const Shard& shard) { return fmt::format(R"("{}/{}")", shard.index, shard.count); }

std::string spell(double value) {
  const std::string text = fmt::format("{}", value);  // The shortest that reads back exactly.
  return text.find_first_of(".en") == std::string::npos ? text + ".0" : text;
}

std::string spell(const std::string& value) {
  std::ostringstream text;
  text << toml::toml_formatter(toml::value<std::string>(value), toml::format_flags::allow_unicode_strings);
  return text.str();
}

template <NamedEnum Enum>
std::string spell(Enum value) {
  return spell(name_of(value));
}

template <Listed Kind>
std::string spell(const Kind* value) {
  return spell(value->name);
}

template <class List>
std::string spell_list(const List& values) {
  Names items;
  for (const auto& value : values) items.push_back(spell(value));
  return "[" + join(items) + "]";
}

std::string spell(const std::vector<double>& values) { return spell_list(values); }
std::string spell(const Names& values) { return spell_list(values); }
std::string spell(const Range& range) { return spell_list(std::array{range.low, range.high}); }

/// Of parameters, in their order.
template <class T>
std::string spell(const std::map<std::string, T>& table) {
  Names items;
  for (const std::string& name : table.empty() ? Names{} : parameter_names()) {
    if (table.contains(name)) items.push_back(name + " = " + spell(table.at(name)));
  }
  return items.empty() ? "" : "{ " + join(items) + " }";
}

std::string spell(const Parameters& values) { return spell_list(values); }
std::string spell(const Masses& values) { return spell_list(values); }
std::string spell(const std::vector<Parton>& partons) {
  if (partons == all_flavours()) return spell(std::string("all"));
  return partons.size() == 1 ? spell(partons.front()) : spell_list(partons);
}

template <class T>
std::string spell(const std::optional<T>& value) {
  return value ? spell(*value) : "";
}

/// Each key with its value. The value is empty where the key is not set.
std::vector<std::pair<Key, std::string>> spelled_keys(const Settings& settings) {
  std::vector<std::pair<Key, std::string>> keys;
  for_each_key(settings, [&](const Key& key, const auto& field) { keys.emplace_back(key, spell(field)); });
  for (auto& [key, value] : keys) {
    if (!settings.evolution.scheme->refusal_of(key.path()).empty()) value.clear();
    if (key.path() == "evolution.z_max" && settings.evolution.z_max == kDynamicZMax) value = R"("dynamic")";
  }
  return keys;
}

}  // namespace

Settings with_defaults(Settings settings) {
  auto& evolution = settings.evolution;
  evolution.start_scale = evolution.input_scale();
  evolution.scheme->fill_defaults(evolution);
  if (evolution.alpha_s) evolution.alpha_s_scale = evolution.alpha_s_scale.value_or(kZMass);

  auto& start = settings.start;
  const bool valence_kernel = start.form_of(Parton::u_valence)->is_kernel;
  start.form = start.main_form();
  for (const StartForm::Number& number : start.main_form()->numbers)
    start.parameters.emplace(number.name, number.usual_value);
  start.valence_form.reset();
  if (!start.valence_only() && is_valence(start.partons.back())) {
    start.valence_form = valence_kernel ? ValenceForm::kernel : ValenceForm::collinear;
  }
  settings.grid.preset = preset_of(settings);
  settings.grid.inner = InnerGrid::full;
  settings.region.kt_min = settings.region.lowest_kt(evolution);
  return settings;
}

std::string to_toml(const Settings& settings, Spelling spelling) {
  std::string text;
  std::string section;
  for (const auto& [key, value] :
       spelled_keys(spelling == Spelling::as_given ? settings : with_defaults(settings))) {
    const bool untouched =
        (key.path().starts_with("dis.") && settings.dis == QuarkMasses{}) ||
        (key.path() == "run.method" && settings.run.method == Method::automatic) ||
        (key.path().starts_with("fit.") && settings.fit == settings.evolution.scheme->usual_fit);
    if (untouched && spelling == Spelling::stored) continue;
    if (value.empty() && key.path().starts_with("drell_yan.")) continue;
    if (section != key.section) {
      section = key.section;
      text += fmt::format("{}[{}]\n", text.empty() ? "" : "\n", section);
    }
    if (!value.empty()) text += fmt::format("{} = {}\n", key.name, value);
  }
  return text;
}

std::vector<std::string> all_differences(const Settings& a, const Settings& b) {
  const auto first = spelled_keys(with_defaults(a));
  const auto second = spelled_keys(with_defaults(b));
  const auto shown = [](const std::string& value) { return value.empty() ? "unset" : excerpt(value); };
  Names differences;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const auto& [key, value] = first[i];
    if (value == second[i].second) continue;
    differences.push_back(fmt::format("{} ({} and {})", key.path(), shown(value), shown(second[i].second)));
  }
  return differences;
}

std::vector<std::string> physics_differences(const Settings& a, const Settings& b) {
  Names differences = all_differences(a, b);
  std::erase_if(differences, [](const std::string& text) {
    return !text.starts_with("evolution.") && !text.starts_with("start.") && !text.starts_with("grid.");
  });
  return differences;
}

}  // namespace ccfm
