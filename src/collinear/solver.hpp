// Runge-Kutta steps in ln q² for the pb equation's integral over kt, for many starts at once.
#pragma once

#include <Eigen/Core>
#include <functional>

#include "collinear/components.hpp"
#include "collinear/x_grid.hpp"
#include "settings/settings.hpp"

namespace ccfm {

/// Each component is [node][start]. An empty one is zero.
using CollinearState = Components<Eigen::MatrixXd>;

struct CollinearStep {
  Range ln_q2;
  std::array<CollinearState, 2> values, slopes;  ///< At its two ends.

  /// Hermite's cubic. Outside the step, the value at the nearer end.
  [[nodiscard]] CollinearState at(double q) const;
};

/// Evolves each of `states` from the first scale up to `q_max`, and shows `visit` every step with the number
/// of its state. There is at least one. Different states may be visited on different threads.
void solve_on_grid(const EvolutionSettings& evolution, const XGrid& grid, std::vector<CollinearState> states,
                   double q_max, std::size_t threads,
                   const std::function<void(std::size_t, const CollinearStep&)>& visit);

}  // namespace ccfm
