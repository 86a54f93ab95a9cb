#pragma once

#include "results/batch_estimate.hpp"
#include "util/interpolant.hpp"

namespace ccfm {

/// The error of a sum of values, from the sum of their deviations.
inline double error_of(const PerBatch& deviations) {
  return std::sqrt(std::inner_product(deviations.begin(), deviations.end(), deviations.begin(), 0.0));
}

/// Interpolates data of either sign, and their errors.
class Field {
 public:
  using Position = Interpolant::Position;

  /// `deviations` are relative, `width` for each datum, or none. With a width of 1 they are errors, and the
  /// data count as fully correlated.
  Field(std::array<Dimension, 3> dimensions, std::vector<double> data, std::vector<float> deviations = {},
        std::size_t width = 1);

  [[nodiscard]] double value(const Position& position) const {
    return (*raised_)(position) - (floor_ ? (*floor_)(position) : 0);
  }

  /// Adds the deviations of the value at a position, times `factor`.
  void add_deviations(const Position& position, double factor, PerBatch& total) const;

  [[nodiscard]] Estimate operator()(const Position& position) const {
    PerBatch total{};
    add_deviations(position, 1, total);
    return {value(position), error_of(total)};
  }

 private:
  void perturb(const std::array<Dimension, 3>& dimensions, const std::vector<double>& data);

  std::vector<Interpolant> perturbed_;  ///< By each batch's deviations, times `magnification_`. Or empty.
  double magnification_ = 1;
  /// An Interpolant works on logarithms. So negative data are raised by a floor, which is taken off again.
  std::optional<Interpolant> raised_, floor_;
  std::vector<float> deviations_;  ///< Relative to the raised data.
  std::size_t width_;
};

}  // namespace ccfm
