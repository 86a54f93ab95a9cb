#include "density/linear_nodes.hpp"

namespace ccfm {

LinearNodes::Cell LinearNodes::cell_of(const Logarithms& at) const {
  Cell cell{};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::vector<double>& nodes = nodes_[axis];
    const auto above = std::upper_bound(nodes.begin() + 1, nodes.end() - 1, at[axis]);
    cell.node[axis] = static_cast<std::size_t>(above - nodes.begin()) - 1;
    cell.share[axis] = std::clamp((at[axis] - *(above - 1)) / (*above - *(above - 1)), 0.0, 1.0);
  }
  return cell;
}

double LinearNodes::value_in(const Cell& cell) const {
  const std::size_t row = nodes_[0].size();
  const std::size_t slice = row * nodes_[1].size();
  const double* first = &values_[cell.node[2] * slice + cell.node[1] * row + cell.node[0]];
  const auto between = [](double a, double b, double share) { return (1 - share) * a + share * b; };
  const auto in_slice = [&](const double* at) {
    return between(between(at[0], at[1], cell.share[0]), between(at[row], at[row + 1], cell.share[0]),
                   cell.share[1]);
  };
  return between(in_slice(first), in_slice(first + slice), cell.share[2]);
}

double LinearNodes::value(const Logarithms& at) const { return value_in(cell_of(at)); }

double LinearNodes::error_along(const Cell& cell, std::size_t axis) const {
  const std::vector<double>& nodes = nodes_[axis];
  const auto slope_above = [&](std::size_t node) {
    std::array ends = {cell, cell};
    for (const int side : {0, 1}) ends[side].node[axis] = node, ends[side].share[axis] = side;
    return (value_in(ends[1]) - value_in(ends[0])) / (nodes[node + 1] - nodes[node]);
  };
  const std::size_t own = cell.node[axis];
  const double width = nodes[own + 1] - nodes[own];
  double bend = nodes.size() == 2 ? std::abs(slope_above(own)) / width : 0;  // Half the second derivative.
  for (std::size_t middle = std::max<std::size_t>(own, 1); middle <= own + 1 && middle + 1 < nodes.size();
       ++middle)
    bend = std::max(bend, std::abs(slope_above(middle) - slope_above(middle - 1)) /
                              (nodes[middle + 1] - nodes[middle - 1]));
  return bend * width * width * cell.share[axis] * (1 - cell.share[axis]);
}

Estimate LinearNodes::estimate(const Logarithms& at) const {
  const Cell cell = cell_of(at);
  return {value_in(cell), std::hypot(error_along(cell, 0), error_along(cell, 1), error_along(cell, 2))};
}

Estimate LinearNodes::integral(const Logarithms& at) const {
  const std::vector<double>& rows = nodes_[1];
  const double below = value({at[0], rows.front(), at[2]}) * std::exp(std::min(at[1] - rows.front(), 0.0));
  Estimate sum{below, 0};
  for (std::size_t i = 0; i + 1 < rows.size() && rows[i] < at[1]; ++i) {
    const double width = std::min(rows[i + 1], at[1]) - rows[i];
    const Estimate middle = estimate({at[0], rows[i] + width / 2, at[2]});
    sum.value += width * middle.value;
    sum.error += width * middle.error * 2 / 3;  // The mean of a parabola, from its top.
  }
  return sum;
}

}  // namespace ccfm
