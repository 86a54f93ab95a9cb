// Where the nodes of a TMDlib set lie. Its readers interpolate kt² xA linearly in the three logarithms.
#pragma once

#include "density/domain.hpp"
#include "results/result.hpp"

namespace ccfm {

/// ln x, ln kt² and ln p, as they are printed: with 7 decimals, and never 0, which PDFxTMD rejects.
using SetNodes = std::array<std::vector<double>, 3>;

/// 51 an axis, placed so that the interpolation departs least from the density.
SetNodes adapted_nodes(const ResultData& result, const Domain& range);

/// About two for each bin, and at least 121 in x and kt².
SetNodes dense_nodes(const Axes& axes, const Domain& range);

}  // namespace ccfm
