// Between a species on the grid's own bins, and the same on the finer ones of inner_axes.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// The rows of `inner` that share a row of `outer` with another. They follow one another.
std::vector<std::size_t> split_rows(const Axes& inner, const Axes& outer);

/// Adds up the bins of `fine`, which needs its deviations, and keeps those that were split as inner ones.
Species pooled(Species fine, const Axes& inner, const Axes& outer, bool with_deviations);

/// The inverse. Without deviations, an inner bin has the relative error of its outer one.
Species refined(const Species& species, const Axes& inner, const Axes& outer);

}  // namespace ccfm
