#include "ccfm/fit.hpp"

#include "api/access.hpp"
#include "config/unused_keys.hpp"
#include "fit/data.hpp"
#include "fit/fitted_density.hpp"

namespace ccfm {

Fit fit(const Config& config, const FitOptions& options) {
  const Settings settings = prepared_for_fit(Access::of(config).settings);
  auto warnings = Access::of(config).warnings;
  warn_of_unused_keys(settings, [&](const std::string& warning) { warnings.push_back(warning); });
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
