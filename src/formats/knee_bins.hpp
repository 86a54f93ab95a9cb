// Format version 2 stores only the inner bins from the first that was divided to the last.
#pragma once

#include "formats/hdf5.hpp"
#include "results/result.hpp"

namespace ccfm {

/// The shape of the stored values.
hdf5::Shape knee_shape(const Axes& inner, const Axes& outer);

/// The whole inner grid, from those values, their deviations if there are any, and the outer bins. An inner
/// bin gets the relative error of its outer one.
Bins with_knee_bins(const Bins& bins, const Axes& inner, const Axes& outer, const std::vector<double>& values,
                    const std::vector<float>& deviations);

}  // namespace ccfm
