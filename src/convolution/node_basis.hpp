#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>
#include "util/lagrange.hpp"

namespace ccfm {

/// Piecewise polynomials of degree 5 through nodes in x, from 1 down. The nodes are even in
/// -ln x + 12 (1 - x), so they crowd where a starting distribution falls fastest.
class NodeBasis {
 public:
  static constexpr std::size_t kOrder = 6;

  /// The weights of the nodes from `first` on.
  struct Stencil {
    std::size_t first;
    std::array<double, kOrder> weights;
  };

  explicit NodeBasis(double x_min) {
    const auto intervals = std::max(kOrder, static_cast<std::size_t>(variable(std::log(x_min)) / 0.2));
    step_ = variable(std::log(x_min)) / static_cast<double>(intervals);
    double ln_x = 0;
    for (std::size_t i = 0; i <= intervals; ++i) {
      for (int newton = 0; newton < 8; ++newton)
        ln_x += (variable(ln_x) - step_ * static_cast<double>(i)) / (1 + kCrowding * std::exp(ln_x));
      nodes_.push_back(std::exp(ln_x));
    }
  }

  [[nodiscard]] const std::vector<double>& nodes() const { return nodes_; }

  [[nodiscard]] Stencil at(double ln_x) const {
    const double position = variable(ln_x) / step_;
    const auto first =
        static_cast<std::size_t>(std::clamp(position - 2, 0.0, static_cast<double>(nodes_.size() - kOrder)));
    constexpr std::array<double, kOrder> kSteps = {0, 1, 2, 3, 4, 5};
    return {first, lagrange_weights<kOrder>(kSteps, position - static_cast<double>(first))};
  }

  /// Adds `weight` times the value at ln x to a linear combination of the nodes, which grows as needed.
  void add(std::vector<double>& combination, double ln_x, double weight) const {
    const auto [first, weights] = at(ln_x);
    combination.resize(std::max(combination.size(), first + kOrder));
    for (std::size_t j = 0; j < kOrder; ++j) combination[first + j] += weight * weights[j];
  }

 private:
  static constexpr double kCrowding = 12;

  static double variable(double ln_x) { return -ln_x - kCrowding * std::expm1(ln_x); }

  double step_;
  std::vector<double> nodes_;
};

}  // namespace ccfm
