// Brings a species onto other bins and slices, so that results on different grids can be compared.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// On each axis, the bins or slices that both grids cover, from the grid that has fewer of them. Throws if
/// there are none.
Axes common_axes(const Axes& a, const Axes& b);

/// The values and errors on `to`, which must lie inside `from`. Whole bins are added up exactly. Where a bin
/// is cut, or p lies between two slices, the neighbours on each side give an estimate. The value is their
/// mean, and half of their difference joins the error.
Species rebinned(const Species& species, const Axes& from, const Axes& to);

}  // namespace ccfm
