#include "fit/free_parameters.hpp"

#include "config/validate.hpp"
#include "fit/data.hpp"
#include "observables/observable.hpp"

namespace ccfm {
namespace {

/// Of the start, the observables and the scheme that the settings have.
std::vector<Parameter> parameters_of(const Settings& settings) {
  const Scheme& scheme = *settings.evolution.scheme;
  std::vector<Parameter> all = settings.start.main_form()->parameters();
  for (const ObservableModel* observable : ObservableModel::all()) {
    if (observable->serves(scheme)) std::ranges::move(observable->parameters(), std::back_inserter(all));
  }
  std::ranges::move(scheme.parameters(), std::back_inserter(all));
  return all;
}

Range bounds_of(const Parameter& parameter, const Settings& settings) {
  const double first = parameter.get(settings);
  const auto given = settings.fit.bounds.find(parameter.name);
  const Range wanted = given != settings.fit.bounds.end() ? given->second
                                                          : Range{std::min(parameter.usual.low, first),
                                                                  std::max(parameter.usual.high, first)};
  const Range range{std::max(wanted.low, parameter.legal.low), std::min(wanted.high, parameter.legal.high)};
  if (first < range.low || first > range.high || range.low >= range.high) {
    reject(
        "fit.bounds: {} starts at {:.6g}, and its bounds are {:.6g} to {:.6g}; give it a first value between "
        "them",
        parameter.name, first, range.low, range.high);
  }
  return range;
}

}  // namespace

std::vector<std::string> parameter_names() {
  std::vector<std::string> names;
  const auto add = [&](const auto& owners) {
    for (const auto* owner : owners) {
      for (const Parameter& one : owner->parameters()) {
        if (std::find(names.begin(), names.end(), one.name) == names.end()) names.push_back(one.name);
      }
    }
  };
  add(StartForm::all());
  add(ObservableModel::all());
  add(Scheme::all());
  return names;
}

Settings prepared_for_fit(Settings settings) {
  validate(settings);
  free_what_data_determine(settings);
  settings.evolution.scheme->prepare_fit(settings);
  const StartForm& form = *settings.start.main_form();
  if (!form.factorises)
    reject(R"(start.form: "{}" cannot be fitted, since its x and kt do not factorise; use "standard")",
           form.name);
  if (settings.run.shard.count > 1) reject("run.shard: a fit cannot be sharded");
  form.prepare_fit(settings);
  return settings;
}

FreeParameters::FreeParameters(Settings settings) : settings_(std::move(settings)) {
  std::vector<std::string> known;
  std::map<std::string, Range> bounds;
  for (Parameter& one : parameters_of(settings_)) {
    const bool free = settings_.fit.is_free(one.name);
    known.push_back(one.name);
    bounds[one.name] = free ? bounds_of(one, settings_) : Range{one.get(settings_), one.get(settings_)};
    if (free) list_.push_back(std::move(one));
  }
  for (const std::string& name : settings_.fit.free)
    static_cast<void>(place_among(known, name, "fit.free, with this scheme and start"));
  settings_.evolution.scheme->narrow_bounds(settings_, bounds);
  std::stable_sort(list_.begin(), list_.end(),
                   [](const Parameter& a, const Parameter& b) { return a.needs < b.needs; });
  for (const Parameter& one : list_) bounds_.push_back(bounds.at(one.name));
}

Indices FreeParameters::all() const {
  Indices indices(size());
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

Indices FreeParameters::slow() const {
  Indices indices = all();
  std::erase_if(indices, [&](std::size_t i) { return !is_slow(i); });
  return indices;
}

Indices FreeParameters::fast() const {
  Indices indices = all();
  std::erase_if(indices, [&](std::size_t i) { return is_slow(i); });
  return indices;
}

std::string FreeParameters::listed(const Indices& indices) const {
  std::vector<std::string> names;
  for (const std::size_t i : indices) names.push_back(list_[i].name);
  return join(names);
}

Values FreeParameters::values_in(const Settings& settings) const {
  Values values;
  for (const Parameter& one : list_) values.push_back(one.get(settings));
  return values;
}

Settings FreeParameters::settings_at(const Values& values) const {
  Settings settings = settings_;
  for (std::size_t i = 0; i < size(); ++i) list_[i].set(settings, values[i]);
  return settings;
}

}  // namespace ccfm
