// A species of a TMDlib set between its nodes. Like the set's other readers, this interpolates kt² xA
// linearly in the three logarithms.
#pragma once

#include "results/tmd_set.hpp"

namespace ccfm {

class LinearNodes {
 public:
  using Logarithms = std::array<double, 3>;  ///< Of x, kt² and p.

  /// `values` are kt² xA, as [p][kt2][x]. Each axis has at least two nodes.
  LinearNodes(SetNodes nodes, std::vector<double> values)
      : nodes_(std::move(nodes)), values_(std::move(values)) {}

  /// Outside the nodes, the values are those at their edge.
  [[nodiscard]] double value(const Logarithms& at) const;

  /// The error is what the curvature at the nodes says of the interpolation. It is zero at a node.
  [[nodiscard]] Estimate estimate(const Logarithms& at) const;

  /// The integral of xA over kt², up to that of `at`. Below the first node, xA is taken as constant.
  [[nodiscard]] Estimate integral(const Logarithms& at) const;

  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  /// The node below a position on each axis, and the share of the way to the next.
  struct Cell {
    std::array<std::size_t, 3> node;
    std::array<double, 3> share;
  };

  [[nodiscard]] Cell cell_of(const Logarithms& at) const;
  [[nodiscard]] double value_in(const Cell& cell) const;
  [[nodiscard]] double error_along(const Cell& cell, std::size_t axis) const;

  SetNodes nodes_;
  std::vector<double> values_;
};

inline LinearNodes::Logarithms logarithms_of(const Point& point) {
  return {std::log(point.x), std::log(point.kt2), std::log(point.p)};
}

}  // namespace ccfm
