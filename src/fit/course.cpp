#include "fit/course.hpp"

#include "fit/theory.hpp"
#include "settings/names.hpp"

namespace ccfm {

Course::Course(const Settings& settings, std::vector<DataSet> data, const FitControl& control)
    : settings_(settings),
      control_(control),
      parameters_(settings),
      chains_(settings.run.chains.value_or(kDefaultFitChains)),
      chi2_(std::move(data)),
      kernels_(control.hardware, [this] { return tell(); }),
      theory_(theory_of(settings, chi2_.sets(), kernels_)),
      best_{parameters_.values_in(settings), 0, false, {}} {
  const auto factors =
      static_cast<std::size_t>(std::ranges::count(chi2_.sets(), true, &DataSet::has_free_factor));
  if (chi2_.points() < free_.size() + factors)
    reject("{} point(s) pass the cuts, which is fewer than the {} free parameters", chi2_.points(),
           free_.size() + factors);
  sample_start(settings, starting_partons(settings.cascades()), 1,
               [&](const std::string& warning) { outcome_.warnings.push_back(warning); });
}

FitOutcome Course::run() {
  try {
    find();
  } catch (const FitInterrupted&) {
    outcome_.report = {};
    outcome_.data.clear();
    outcome_.report.chi2 = progress_.chi2;
    outcome_.report.parameters = progress_.parameters;
  }
  outcome_.settings = parameters_.settings_at(best_.values);
  return std::move(outcome_);
}

void Course::say_unsettled() {
  problems_.push_back(
      fmt::format("{} did not settle; start again from this point", parameters_.listed(slow_)));
}

bool Course::tell() {
  progress_.kernels = kernels_.count();
  return !control_.progress || control_.progress(progress_);
}

void Course::accept(const Minimum& minimum) {
  best_ = minimum;
  progress_.chi2 = minimum.chi2;
  progress_.parameters.clear();
  for (const std::size_t parameter : free_)
    progress_.parameters.push_back({parameters_[parameter].name, minimum.values[parameter]});
  if (control_.keep) control_.keep(parameters_.settings_at(minimum.values));
  if (!tell()) throw FitInterrupted();
}

Survey Course::survey(Stencil stencil, std::uint64_t chains, std::uint64_t seed) {
  Survey result{std::move(stencil), {}};
  for (const Values& place : result.stencil.places()) {
    Settings settings = parameters_.settings_at(place);
    settings.run.chains = chains;
    settings.run.seed = seed;
    result.samples.push_back(theory_(settings));
  }
  return result;
}

LocalModel Course::model_of(const Survey& survey, LeftOut left_out) const {
  return {parameters_, survey.stencil, survey.samples, best_.values, left_out};
}

Minimum Course::minimum_of(const LocalModel& model, const Values& start, const Indices& free,
                           const Bounds& bounds) {
  return minimise(chi2_, model, start, free, bounds, [this] { kernels_.poll(); });
}

bool Course::on_bound(std::size_t parameter) const {
  const auto near = [&](double end) {
    return std::abs(best_.values[parameter] - end) <= 1e-8 * std::abs(end);
  };
  return near(bounds_[parameter].low) || near(bounds_[parameter].high);
}

void Course::find_errors(const LocalModel& model, const Values& noise) {
  Indices inner;
  Indices bounded;
  for (const std::size_t parameter : free_) (on_bound(parameter) ? bounded : inner).push_back(parameter);
  const ErrorEllipsoid ellipsoid = error_ellipsoid(chi2_, model, best_.values, inner);
  outcome_.axes = ellipsoid.axes;
  FitReport& report = outcome_.report;
  Indices noisy;
  for (const std::size_t row : free_) {
    double variance = 0;
    for (const std::size_t column : free_) {
      double& sum = report.covariance.emplace_back();
      for (const Values& axis : ellipsoid.axes) sum += axis[row] * axis[column];
      if (column == row) variance = sum;
    }
    report.parameters.push_back(
        {parameters_[row].name, best_.values[row], std::sqrt(variance), noise[row], on_bound(row)});
    if (variance > 0 && noise[row] > 0.5 * std::sqrt(variance)) noisy.push_back(row);
  }
  if (!noisy.empty())
    outcome_.warnings.push_back(
        fmt::format("the Monte Carlo noise of {} is over half of the error from the data; use more chains",
                    parameters_.listed(noisy)));
  if (!ellipsoid.undetermined.empty())
    problems_.push_back(
        fmt::format("the data do not determine {}", parameters_.listed(ellipsoid.undetermined)));
  report.status =
      !problems_.empty() ? FitStatus::failed : (bounded.empty() ? FitStatus::converged : FitStatus::at_bound);
  if (!bounded.empty())
    problems_.push_back(
        fmt::format("{} ended on a bound, and the errors take that as fixed", parameters_.listed(bounded)));
  report.message = join(problems_, "; ");
}

}  // namespace ccfm
