#pragma once

#include "physics/coupling.hpp"

namespace ccfm {

/// The smallest 1 - z of a branching at scale q.
inline double min_y(const EvolutionSettings& settings, double q) {
  return settings.z_max ? 1 - *settings.z_max : settings.q0 / q;
}

/// Gamma(q), the integral of alpha_bar S(z) over z without cuts: the gluon's Sudakov factor is
/// exp(-integral of Gamma d ln q²).
double soft_gluon_rate(const EvolutionSettings& settings, const Coupling& coupling, double q);

}  // namespace ccfm
