#pragma once

#include "results/batch_estimate.hpp"
#include "util/interpolant.hpp"

namespace ccfm {

/// The error of a sum of values, from the sum of their deviations.
inline double error_of(const PerBatch& deviations) {
  return std::sqrt(std::inner_product(deviations.begin(), deviations.end(), deviations.begin(), 0.0));
}

/// An interpolant, with the relative deviations of its data.
struct Field {
  Interpolant interpolant;
  std::vector<float> deviations;  ///< `width` for each bin, or none.
  std::size_t width;              ///< 1 if only errors are known: the bins then count as fully correlated.

  /// Adds the relative deviations at a position, times `weight`.
  void add_deviations(const Interpolant::Position& position, double weight, PerBatch& total) const;

  [[nodiscard]] Estimate operator()(const Interpolant::Position& position) const {
    const double value = interpolant(position);
    PerBatch total{};
    add_deviations(position, value, total);
    return {value, error_of(total)};
  }
};

}  // namespace ccfm
