#pragma once

#include "fit/search.hpp"

namespace ccfm {

/// The density at the best point, on the configuration's own grid, with the report and the Hessian members.
/// Empty if it is interrupted.
std::optional<ResultData> fitted_density(const FitOutcome& outcome, const FitControl& control);

}  // namespace ccfm
