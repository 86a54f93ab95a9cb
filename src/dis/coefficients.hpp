// Collinear structure functions, as weights on the nodes of a grid: equations (23) to (25) of
// docs/physics.md.
#pragma once

#include "collinear/components.hpp"
#include "collinear/x_grid.hpp"
#include "settings/settings.hpp"

namespace ccfm {

/// Throws for an order that has no coefficient functions here.
void check_dis_order(const EvolutionSettings& evolution);

/// The sum of these times the densities at the scale Q is the observable. Only a cross section depends on
/// `process`, and only the inclusive one has a charged current.
NodeValues dis_weights(const EvolutionSettings& evolution, const XGrid& grid, Observable observable,
                       Process process, const DisPoint& point);

/// The sum of the products.
double weighted_sum(const NodeValues& weights, const NodeValues& densities);

}  // namespace ccfm
