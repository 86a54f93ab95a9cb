#pragma once

#include "physics/cascade.hpp"
#include "tables/store.hpp"

namespace ccfm {

/// ln(q / q0) a little above the highest scale at which a chain still matters.
double ln_top_scale(const Cascade& cascade);

/// The distance at which 1/(distance + ln mu) falls as the coupling does.
template <class CouplingType>
float matching_distance(const CouplingType& coupling) {
  constexpr float kRange = 3;
  return kRange * coupling(kRange) / (coupling(0.0F) - coupling(kRange));
}

/// Runs the step's soft trials over z and q, and returns the most that one takes of its parent.
float largest_loss_share(kernels::Physics physics, std::uint32_t species, double ln_top);

/// The coupling of a cascade, and trial rates that follow from the losses of its channels.
kernels::Physics tabulate_physics(const Cascade& cascade, TableStore& store);

}  // namespace ccfm
