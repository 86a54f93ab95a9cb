// The units of the integer tallies.
#pragma once

#include "results/tally.hpp"
#include "tables/adjoint.hpp"
#include "tables/store.hpp"

namespace ccfm {

/// Units for each species that suit the weights which the windows will give. The edges `ln_k` and the scales
/// `ln_p` are relative to q0.
std::vector<TallyUnits> choose_units(const AdjointSolution& adjoint, std::uint32_t species,
                                     const std::vector<double>& ln_k, const std::vector<double>& ln_p,
                                     const TallyShape& shape);

/// Sets the stretches and the units of `grid` to those of the tallies.
void tabulate_units(Tallies tallies, kernels::TallyGrid& grid, TableStore& store);

}  // namespace ccfm
