#pragma once

#include "results/result.hpp"

namespace ccfm {

/// The species on its inner bins. These correct the interpolation by about 2%, so where their own noise is
/// above that, they are drawn towards the smooth course of the outer bins. No outer bin changes its sum.
Species steady_inner_bins(const Species& species, const Axes& inner, const Axes& outer);

}  // namespace ccfm
