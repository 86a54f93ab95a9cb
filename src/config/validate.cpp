#include "config/validate.hpp"

#include "config/keys.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

/// The keys that differ from their defaults.
Names keys_in_use(const Checker& checker) {
  const Settings defaults;
  std::map<std::string, const void*> usual;
  for_each_key(defaults, [&](const Key& key, const auto& field) { usual[key.path()] = &field; });
  Names used;
  for_each_key(checker.settings, [&]<class T>(const Key& key, const T& field) {
    const std::string path = key.path();
    // A switch asks for something only when it is on.
    if constexpr (std::is_same_v<T, bool>) {
      if (field && checker.origins.keys.contains(path)) used.push_back(path);
    } else if (!(field == *static_cast<const T*>(usual[path]))) {
      used.push_back(path);
    }
  });
  return used;
}

/// "a", "b" or "c", of the forms for which `holds`.
std::string forms_where(const std::function<bool(const StartForm&)>& holds) {
  Names quoted;
  for (const StartForm* form : StartForm::all()) {
    if (holds(*form)) quoted.push_back('"' + form->name + '"');
  }
  if (quoted.size() < 2) return join(quoted);
  return join({quoted.begin(), quoted.end() - 1}) + " or " + quoted.back();
}

void check_start(const Checker& checker, const Names& used) {
  const Scheme& scheme = *checker.settings.evolution.scheme;
  const StartSettings& start = checker.settings.start;
  const StartForm& form = *start.main_form();
  const auto serves = [&](const StartForm& one) { return one.serves(scheme, start.partons.front()); };
  checker.require(serves(form), {"start.form"},
                  fmt::format(R"(with scheme = "{}", the {} takes {}{})", scheme.name,
                              name_of(start.partons.front()), forms_where(serves),
                              !scheme.has_flavours && form.serves(scheme, Parton::u_valence)
                                  ? "; this form is for valence quarks"
                                  : ""));
  for (const std::string& key : used) {
    const auto takes = [&](const StartForm& one) {
      return std::count(one.keys.begin(), one.keys.end(), key) > 0 ||
             (key == "start.parameters" && !one.numbers.empty());
    };
    const std::string takers = forms_where(takes);
    checker.require(takes(form) || (takers.empty() && key != "start.parameters"), {key.c_str()},
                    takers.empty() ? "no form takes this" : "this needs form = " + takers);
  }

  Names known;
  for (const StartForm::Number& number : form.numbers) {
    known.push_back(number.name);
    const double value = form.number(checker.settings, number.name);
    checker.require(value >= number.legal.low && value <= number.legal.high, {"start.parameters"},
                    fmt::format("{} = {} is not allowed; it must be from {} to {}", number.name, value,
                                number.legal.low, number.legal.high));
  }
  for (const auto& [name, value] : start.parameters) {
    checker.require(
        std::count(known.begin(), known.end(), name) > 0, {"start.parameters"},
        fmt::format(R"(the form "{}" has no '{}'; it takes: {})", form.name, excerpt(name), join(known)));
  }
  form.check(checker);
}

void check_grid(const Checker& checker) {
  const Axes axes = make_axes(checker.settings);
  checker.require_axis(axes.x_edges, "grid.x_edges", 2);
  checker.require_axis(axes.kt2_edges, "grid.kt2_edges", 2);
  checker.require_axis(axes.p, "grid.p", 1);
  checker.require(axes.x_edges.front() <= 0.9, {"grid.x_edges"}, "the first edge must be at most 0.9");
  const std::size_t cells = tally_cells(checker.settings);
  checker.require(cells <= kMaxTallyCells, {"grid.x_edges", "grid.kt2_edges", "grid.p"},
                  fmt::format("the grid is too large: it needs {} tally cells, and the limit is {}", cells,
                              kMaxTallyCells));
}

}  // namespace

void validate(const Settings& settings, const Origins& origins) {
  const Checker checker{settings, origins};
  const EvolutionSettings& evolution = settings.evolution;
  const Names used = keys_in_use(checker);
  for (const std::string& key : used) {
    const std::string refusal = evolution.scheme->refusal_of(key);
    checker.require(refusal.empty(), {key.c_str()}, refusal);
  }
  checker.require(evolution.alpha_s || !evolution.alpha_s_scale, {"evolution.alpha_s_scale"},
                  "this needs alpha_s");
  evolution.scheme->check(checker);
  check_grid(checker);
  check_start(checker, used);
  checker.require(settings.region.x_min < settings.region.x_max, {"region.x_min", "region.x_max"},
                  "x_min must be below x_max");
  checker.require(!settings.run.precision || settings.run.shard.count == 1, {"run.precision", "run.shard"},
                  "a shard cannot aim at a precision; give the total number of chains");
}

}  // namespace ccfm
