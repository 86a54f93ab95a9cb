// The shapes of the arrays in a result file.
#pragma once

#include "formats/hdf5.hpp"
#include "results/result.hpp"

namespace ccfm {

inline hdf5::Shape value_shape(const Axes& axes) { return {axes.np(), axes.nkt(), axes.nx()}; }
inline hdf5::Shape beyond_shape(const Axes& axes) { return {axes.np(), 2, axes.nx()}; }
inline hdf5::Shape deviation_shape(const Axes& axes) { return {axes.np(), axes.rows(), axes.nx(), kBatches}; }

inline hdf5::Shape sums_shape(const TallyShape& shape) {
  return {shape.nk, shape.nx(), kBatches, shape.np, 2};
}

}  // namespace ccfm
