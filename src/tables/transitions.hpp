// The first stage of the adjoint solution: the evolution as a linear map between coarse cells.
#pragma once

#include "tables/coarse_grid.hpp"

namespace ccfm {

/// While it crosses the interval above its node, a unit of weight in site `from` sends `gain` to site `to`,
/// `shift` cells lower in x. The rates do not depend on x, so one link serves all x cells.
struct Link {
  int from, to, shift;
  float gain;
};

struct Transitions {
  std::vector<Link> all;   ///< Sorted by `from`.
  std::vector<Link> hard;  ///< The part that hard trials make, per unit of ln q².
};

/// Averages the step's own branchings over a fixed low-discrepancy set of points in each cell.
Transitions sample_transitions(const kernels::Physics& physics, const CoarseGrid& grid);

}  // namespace ccfm
