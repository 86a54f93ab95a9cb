#pragma once

#include "physics/start.hpp"
#include "tables/store.hpp"

namespace ccfm {

/// ln(q / q0) a little above the highest scale at which a chain still matters.
double ln_top_scale(const Settings& settings);

/// Tabulates the coupling, the Sudakov factor and the inverse CDFs in z of a cascade.
kernels::Physics tabulate_physics(const Settings& settings, const Cascade& cascade, TableStore& store);

}  // namespace ccfm
