// Where the nodes of a TMDlib set lie. Its readers interpolate kt² xA linearly in the three logarithms.
#pragma once

#include "formats/tmdlib_densities.hpp"
#include "results/tmd_set.hpp"

namespace ccfm {

// The nodes are as they are printed: with 7 decimals, and never 0, which PDFxTMD rejects. They cover the
// range, and one lies just below each mass at which a quark sets in.

/// 51 an axis, placed so that the interpolation departs least from the density.
SetNodes adapted_nodes(const SetDensities& densities, const Domain& range);

/// About two for each bin, and at least 121 in x and kt².
SetNodes dense_nodes(const ResultData& result, const Domain& range);

/// Point n of a sequence that covers the unit cube evenly.
std::array<double, 3> even_point(int n);

}  // namespace ccfm
