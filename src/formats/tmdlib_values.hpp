// The values at the nodes of a TMDlib set, and how well their linear interpolation gives the density back.
#pragma once

#include "formats/tmdlib_densities.hpp"
#include "results/tmd_set.hpp"

namespace ccfm {

/// For each species of a result, a number at each node, as [p][kt2][x].
using NodeTables = std::vector<std::vector<double>>;

/// kt² xA, in the stored values of the result's scheme.
NodeTables values_at_nodes(const SetDensities& densities, const SetNodes& nodes);

/// The factors on those values with which the interpolation departs least from the density, all over each
/// cell in kt and p. The lowest p keeps its true values.
NodeTables best_factors(const SetDensities& densities, const SetNodes& nodes, const NodeTables& values);

/// Compares the interpolation of `values` with the result, at fixed points inside `range`.
void measure_departures(const SetDensities& densities, const SetNodes& nodes, const NodeTables& values,
                        const Domain& range, ExportReport& report);

}  // namespace ccfm
