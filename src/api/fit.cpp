#include "ccfm/fit.hpp"

#include "api/access.hpp"
#include "config/validate.hpp"
#include "fit/data.hpp"
#include "fit/fitted_density.hpp"
#include "formats/inputs.hpp"

namespace ccfm {

Fit fit(const Config& config, const FitOptions& options) {
  auto warnings = Access::of(config).warnings;
  validate(Access::of(config).settings);
  const Settings settings = prepared_for_fit(with_inputs(
      Access::of(config).settings, [&](const std::string& warning) { warnings.push_back(warning); }));
  const FitControl control{
      choose_hardware({settings.run.backend, options.threads, {}, "", {}}), options.progress, {}};
  auto data = load_data(
      settings, control.hardware.threads, [&](const std::string& warning) { warnings.push_back(warning); },
      options.data_package);
  const FitOutcome outcome = search(settings, std::move(data), control);
  warnings.insert(warnings.end(), outcome.warnings.begin(), outcome.warnings.end());
  if (!outcome.report.message.empty()) warnings.push_back(outcome.report.message);

  Fit result{outcome.report, Access::wrap(outcome.settings), std::nullopt, {}};
  if (auto density = fitted_density(outcome, control)) {
    warnings.insert(warnings.end(), density->warnings.begin(), density->warnings.end());
    result.density = Access::wrap(std::move(*density), warnings);
  } else {
    result.report.status = FitStatus::interrupted;
  }
  result.warnings = std::move(warnings);
  return result;
}

}  // namespace ccfm
