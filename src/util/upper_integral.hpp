#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <span>
#include <vector>

#include "util/lagrange.hpp"

namespace ccfm {

/// The integral of x^power f(x) over ln x, from a given ln x up to 0. Its variable is sqrt(-ln x), in which a
/// power of 1 - x is smooth.
class UpperIntegral {
 public:
  static constexpr std::size_t kIntervals = 2048;
  static constexpr std::size_t kSamples = 2 * kIntervals + 1;

  /// Of f, from x = 1 down to `x_min`. The first has no weight and is 0, so f may diverge there.
  static std::vector<double> samples_of(const std::function<double(double)>& f, double x_min) {
    std::vector<double> samples = {0};
    for (std::size_t i = 1; i < kSamples; ++i)
      samples.push_back(f(std::exp(-std::pow(root(i, step_to(x_min)), 2))));
    return samples;
  }

  /// How many of the samples lie at `x` or above it.
  static std::size_t samples_down_to(double x, double x_min) {
    const double share = std::sqrt(std::clamp(std::log(x) / std::log(x_min), 0.0, 1.0));
    return 1 + static_cast<std::size_t>(share * (kSamples - 1));
  }

  /// f(x) again, by the cubic through the nearest samples.
  static double value_from(std::span<const double> samples, double x_min, double x) {
    const double position = std::sqrt(-std::log(x)) / root(1, step_to(x_min));
    const double first = std::clamp(std::floor(position) - 1, 1.0, kSamples - 4.0);
    const auto weights = lagrange_weights<4>(std::array{0.0, 1.0, 2.0, 3.0}, position - first);
    return std::inner_product(weights.begin(), weights.end(), &samples[static_cast<std::size_t>(first)], 0.0);
  }

  UpperIntegral(std::span<const double> samples, double x_min, int power) : step_(step_to(x_min)) {
    const auto integrand = [&](std::size_t i) {
      return 2 * root(i, step_) * std::exp(-power * std::pow(root(i, step_), 2)) * samples[i];
    };
    nodes_.push_back({0, 0});
    for (std::size_t i = 2; i < samples.size(); i += 2) {
      const double slope = step_ * integrand(i);
      nodes_.push_back(
          {nodes_.back().sum + (nodes_.back().slope + 4 * step_ * integrand(i - 1) + slope) / 6, slope});
    }
  }

  double operator()(double ln_x) const {
    const double position = std::min(std::sqrt(std::max(-ln_x, 0.0)) / step_, kIntervals - 1e-9);
    const auto i = static_cast<std::size_t>(position);
    const double t = position - static_cast<double>(i);
    const double rise = nodes_[i + 1].sum - nodes_[i].sum;
    return nodes_[i].sum +
           t * (t * (3 - 2 * t) * rise + (1 - t) * ((1 - t) * nodes_[i].slope - t * nodes_[i + 1].slope));
  }

 private:
  struct Node {
    double sum, slope;
  };

  static double step_to(double x_min) { return std::sqrt(-std::log(x_min)) / kIntervals; }
  static double root(std::size_t half_steps, double step) {
    return step * static_cast<double>(half_steps) / 2;
  }

  double step_;
  std::vector<Node> nodes_;
};

}  // namespace ccfm
