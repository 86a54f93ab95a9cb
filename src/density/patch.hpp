// The interpolation of a block of bins inside which a density is smooth, with its errors.
#pragma once

#include "density/bin_table.hpp"
#include "results/batch_estimate.hpp"
#include "util/interpolant.hpp"

namespace ccfm {

/// The errors of a sum of interpolated values.
struct Errors {
  PerBatch deviations{};     ///< Those of the Monte Carlo, which keep their correlations.
  double interpolation = 0;  ///< These are taken to add up.

  /// An error of the logarithm reaches further up than down. This much more covers that for a single value.
  /// In an integral it cancels, as the interpolation keeps each bin's average.
  double skew = 0;

  [[nodiscard]] double total() const { return std::hypot(error_of(deviations), interpolation); }
};

/// An estimate whose error covers the interpolation too.
struct Interpolated : Estimate {
  double monte_carlo_error = 0;  ///< The part of it that more chains would shrink.
};

/// The data may have either sign.
class Patch {
 public:
  using Position = Interpolant::Position;

  /// `table` has just the data of the dimensions. Of its axes, only p is read.
  Patch(std::array<Dimension, 3> dimensions, BinTable table, const Drift& drift,
        const std::vector<double>& ln_p);

  [[nodiscard]] double value(const Position& position) const {
    return floor_ ? signed_value(position) : (*raised_)(position);
  }

  /// Adds the errors of the value at a position, times `factor`.
  void add_errors(const Position& position, double factor, Errors& errors) const;

 private:
  /// Raises the data by `floor`, and keeps their errors relative to the sum.
  void raise(BinTable& table, std::vector<double>& floor);
  void perturb(const std::function<Interpolant(std::span<const double>)>& make,
               const std::vector<double>& data);
  /// The deviations of a datum. Empty if its slice has none.
  [[nodiscard]] std::span<const float> deviations_of(std::size_t datum) const;
  [[nodiscard]] double remainder_of(const Interpolant& interpolant, const Position& position) const;
  [[nodiscard]] double signed_value(const Position& position) const;
  [[nodiscard]] std::array<float, kBatches> relative_deviations(const Position& position) const;

  /// An Interpolant works on logarithms. So negative data are raised by a floor, which is taken off again.
  std::optional<Interpolant> raised_, floor_;
  std::vector<double> negative_;  ///< With a floor: each datum that is negative, and 0 for the others.
  bool interpolates_rows_;

  std::vector<float> noise_;  ///< The relative error of each raised datum.
  /// As in BinTable, but relative to the raised data. If there are none, `noise_` stands in.
  std::vector<std::vector<float>> deviations_;
  std::size_t per_slice_;     ///< The number of data.
  std::vector<double> bias_;  ///< What else may be wrong with each datum.

  std::vector<Interpolant> perturbed_;  ///< By each batch's deviations, times `magnification_`. Or empty.
  double magnification_ = 1;
};

}  // namespace ccfm
