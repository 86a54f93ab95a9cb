#include "fit/search.hpp"

#include "fit/course.hpp"
#include "fit/data.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

/// The free parameters that belong to observables with Monte Carlo noise.
Names sampled_parameters(const Settings& settings) {
  Names own;
  for (const ObservableModel* observable : ObservableModel::all()) {
    if (observable->is_exact() || !observable->serves(*settings.evolution.scheme)) continue;
    for (const Parameter& one : observable->parameters()) {
      if (settings.fit.is_free(one.name)) own.push_back(one.name);
    }
  }
  return own;
}

/// Adds a stage to the outcome of the whole fit. The errors of two stages count as independent.
void add_stage(FitOutcome& whole, const FitOutcome& stage, const FreeParameters& parameters) {
  FitReport& report = whole.report;
  const FitReport& own = stage.report;
  Indices places;
  for (const FittedParameter& one : own.parameters) {
    std::size_t& place = places.emplace_back();
    while (parameters[place].name != one.name) ++place;
    report.parameters[place] = one;
  }
  const auto spread = [&](const Values& values, Values all) {
    for (std::size_t k = 0; k < places.size(); ++k) all[places[k]] = values[k];
    return all;
  };
  for (const Values& axis : stage.axes) whole.axes.push_back(spread(axis, Values(parameters.size())));
  for (std::size_t i = 0; i < own.covariance.size(); ++i)
    report.covariance[places[i / places.size()] * parameters.size() + places[i % places.size()]] =
        own.covariance[i];
  for (const FoundMinimum& one : own.minima)
    report.minima.push_back(
        {one.chi2, one.starting_points, spread(one.values, parameters.values_in(whole.settings))});
  report.status = std::max(report.status, own.status);
  report.message += (report.message.empty() || own.message.empty() ? "" : "; ") + own.message;
  report.negative_start += own.negative_start;
  report.chi2 += own.chi2;
  report.chi2_noise += own.chi2_noise;
  report.shifts.insert(report.shifts.end(), own.shifts.begin(), own.shifts.end());
  whole.data.insert(whole.data.end(), stage.data.begin(), stage.data.end());
  for (const std::string& warning : stage.warnings) {
    if (std::ranges::count(whole.warnings, warning) == 0) whole.warnings.push_back(warning);
  }
}

/// The exact data first. The others then meet the start that those have given.
FitOutcome search_in_turn(const Settings& settings, std::vector<DataSet> exact, std::vector<DataSet> sampled,
                          FitControl control) {
  const auto with_own_keys = [&](Settings point) {
    point.fit = settings.fit;
    return point;
  };
  if (control.keep)
    control.keep = [&, keep = control.keep](const Settings& point) { keep(with_own_keys(point)); };
  const Names later = sampled_parameters(settings);
  Settings stage = settings;
  std::erase_if(stage.fit.free, [&](const std::string& name) { return std::ranges::count(later, name) > 0; });
  check_fit_chains(settings);
  std::vector stages = {exact_search(stage, std::move(exact), control)};
  if (stages[0].report.status != FitStatus::interrupted) {
    stage = stages[0].settings;
    stage.fit.free = later;
    stages.push_back(sampled_search(stage, std::move(sampled), control));
  }
  stages.back().settings = with_own_keys(stages.back().settings);
  if (stages.back().report.status == FitStatus::interrupted) return stages.back();

  const FreeParameters parameters(settings);
  FitOutcome whole;
  whole.settings = stages.back().settings;
  whole.report.status = FitStatus::converged;
  whole.report.parameters.resize(parameters.size());
  whole.report.covariance.resize(parameters.size() * parameters.size());
  for (const FitOutcome& one : stages) add_stage(whole, one, parameters);
  whole.fill_report();
  return whole;
}

}  // namespace

FitOutcome search(const Settings& settings, std::vector<DataSet> data, const FitControl& control) {
  check_data(settings, data);
  std::vector<DataSet> exact;
  std::vector<DataSet> sampled;
  for (DataSet& set : data)
    (observable_for(settings, set).is_exact() ? exact : sampled).push_back(std::move(set));
  if (exact.empty()) return sampled_search(settings, std::move(sampled), control);
  if (!sampled.empty()) return search_in_turn(settings, std::move(exact), std::move(sampled), control);
  if (const Names idle = sampled_parameters(settings); !idle.empty())
    reject(R"(fit.free: {} does not enter these data; add a spectrum in qT, such as "atlas-z-8tev")",
           join(idle));
  return exact_search(settings, std::move(exact), control);
}

}  // namespace ccfm
