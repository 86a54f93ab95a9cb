#pragma once

#include "results/result.hpp"

namespace ccfm {

/// Numbers to interpolate, as [p][kt2][x].
struct BinTable {
  enum class Kind {
    averages,  ///< Over the bins, in ln x and ln kt².
    rows,      ///< Averages in ln x alone. The rows are not interpolated, and a position gives their number.
    labels,    ///< Values at the lower edges of the bins.
  };

  Axes axes;
  Kind kind = Kind::averages;
  std::vector<double> value;

  // Each of these may be empty.
  std::vector<double> error{};  ///< From the Monte Carlo. Without deviations it counts as fully correlated.
  /// For each slice, [kt2][x][batch], as in Bins. A slice that is not wanted has none.
  std::vector<std::vector<float>> deviations{};
  std::vector<double> bias{};  ///< An estimate of what else may be wrong with a value.

  Range p_range{0, HUGE_VAL};  ///< The slices outside need not be interpolated.

  [[nodiscard]] bool is_wanted(std::size_t ip) const {
    return axes.p[ip] >= p_range.low && axes.p[ip] <= p_range.high;
  }
};

/// The bins inside the range of kt.
BinTable table_of(const Bins& bins, const Axes& axes, const Range& p_range);

/// The integrals over each row in kt, with the rows below and above the bins.
BinTable row_table(const Bins& bins, const Axes& axes);

/// The integrals over kt, as one row.
BinTable integral_table(const Bins& bins, const Axes& axes, KtRange range);

}  // namespace ccfm
