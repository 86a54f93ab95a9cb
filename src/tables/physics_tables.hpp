#pragma once

#include "physics/start.hpp"
#include "tables/store.hpp"

namespace ccfm {

/// ln(q / q0) a little above the highest scale at which a chain still matters.
double ln_top_scale(const Settings& settings);

/// Runs the step's soft trials over z and q, and throws std::logic_error if one takes more than its parent
/// has.
void check_trial_rates(kernels::Physics physics, double ln_top);

/// Tabulates the coupling, the Sudakov factor and the inverse CDFs in z of a cascade.
kernels::Physics tabulate_physics(const Settings& settings, const Cascade& cascade, TableStore& store);

}  // namespace ccfm
