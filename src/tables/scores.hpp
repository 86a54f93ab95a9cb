// What the sampler aims at: the worth of a unit of weight in each coarse cell of the result.
#pragma once

#include "physics/cascade.hpp"
#include "tables/coarse_grid.hpp"

namespace ccfm {

/// A score of 1 over the density asks for the same relative error everywhere. This one does so inside the
/// region, asks less outside it and in far tails, and adds what the normalisation needs.
CoarseField scores(const Cascade& cascade, const CoarseGrid& grid, const CoarseField& density);

}  // namespace ccfm
