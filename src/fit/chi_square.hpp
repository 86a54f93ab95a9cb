// The chi-squared of HERAPDF2.0, with the correlated shifts at their best.
#pragma once

#include <span>

#include "data/data_set.hpp"
#include "results/fit_record.hpp"

namespace ccfm {

/// Predictions are in the order of the sets and their points. They may have either sign.
class ChiSquare {
 public:
  explicit ChiSquare(std::vector<DataSet> sets);

  [[nodiscard]] const std::vector<DataSet>& sets() const { return sets_; }
  [[nodiscard]] std::size_t points() const { return points_.size(); }

  /// Fills in chi2, the sets, the points and the shifts.
  void describe(std::span<const double> unscaled, FitRecord& record) const;

  /// As least squares: the pulls, the shifts, and the root of the logarithmic terms plus offset().
  [[nodiscard]] std::size_t residuals() const { return points() + sources_.size() + 1; }
  [[nodiscard]] double offset() const { return 30 * static_cast<double>(points()); }

  /// `unscaled_slopes` is [parameter][point], and may be empty. `jacobian` is [parameter][residual].
  void linearise(std::span<const double> unscaled, std::span<const double> unscaled_slopes,
                 std::span<double> residuals, std::span<double> jacobian) const;

 private:
  struct Terms;

  /// Scales the predictions of each set that has a free factor, and their slopes. Returns all the factors.
  std::vector<double> apply_factors(std::vector<double>& predictions, std::vector<double>& slopes) const;
  [[nodiscard]] Terms terms(std::span<const double> predictions) const;

  std::vector<DataSet> sets_;
  std::vector<std::pair<std::size_t, std::size_t>> points_;  ///< The set and the point.
  std::vector<std::string> sources_;
  std::vector<std::vector<std::size_t>> places_;  ///< [set][its source]: the place in sources_.
};

}  // namespace ccfm
