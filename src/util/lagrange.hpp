#pragma once

#include <array>
#include <span>

namespace ccfm {

/// The weight of each of up to N nodes in the value, at `position`, of the polynomial through them.
template <std::size_t N>
std::array<double, N> lagrange_weights(std::span<const double> nodes, double position) {
  std::array<double, N> weights{};
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    double numerator = 1;
    double denominator = 1;
    for (std::size_t j = 0; j < nodes.size(); ++j) {
      numerator *= i == j ? 1 : position - nodes[j];
      denominator *= i == j ? 1 : nodes[i] - nodes[j];
    }
    weights[i] = numerator / denominator;
  }
  return weights;
}

}  // namespace ccfm
