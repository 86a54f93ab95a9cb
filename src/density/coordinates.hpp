// The variables of the interpolation: ln p, ln kt² and ln(x/(1 - x)). In the last, powers of x and of 1 - x
// are both straight lines.
#pragma once

#include <algorithm>

#include "settings/grid.hpp"
#include "util/interpolant.hpp"

namespace ccfm {

inline double logit(double x) { return std::log(x / std::max(1 - x, 1e-6)); }

inline Interpolant::Position position_of(const Point& point) {
  return {std::log(point.p), std::log(point.kt2), logit(point.x)};
}

// For the slices and the bin averages of a grid.
Dimension p_dimension(const Axes& axes);
Dimension kt2_dimension(const Axes& axes);
Dimension x_dimension(const Axes& axes);

/// For data that do not depend on one of the variables.
Dimension single_node();

/// For values at the scales `p`, and at the lower edges of the bins.
std::array<Dimension, 3> label_dimensions(const Axes& axes, const std::vector<double>& p);

}  // namespace ccfm
