#pragma once

#include "physics/start.hpp"
#include "tables/store.hpp"

namespace ccfm {

/// ln(q / q0) a little above the highest scale at which a chain still matters.
double ln_top_scale(const Settings& settings);

/// Runs the step's soft trials over z and q, and returns the most that one takes of its parent.
float largest_loss_share(kernels::Physics physics, std::uint32_t species, double ln_top);

/// The coupling of a cascade, and trial rates that follow from the losses of its channels.
kernels::Physics tabulate_physics(const Settings& settings, const Cascade& cascade, TableStore& store);

}  // namespace ccfm
