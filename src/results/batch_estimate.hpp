// Values and errors from the sums of independent batches.
//
// A value is a ratio: a bin's sum over a divisor, which is the number of chains or, with normalisation, the
// slice's momentum. Its error comes from how far each batch departs from its share of the divisor.
#pragma once

#include <array>
#include <numeric>

#include "results/result.hpp"
#include "util/quadrature.hpp"

namespace ccfm {

using PerBatch = std::array<double, kBatches>;

/// In pairs, which vector registers add at once.
inline double total_of(const PerBatch& sums) {
  std::array<double, kBatches / 4> parts{};
  for (std::size_t i = 0; i < parts.size(); ++i)
    parts[i] = (sums[i] + sums[i + 8]) + (sums[i + 16] + sums[i + 24]);
  return ((parts[0] + parts[4]) + (parts[2] + parts[6])) + ((parts[1] + parts[5]) + (parts[3] + parts[7]));
}

/// The error of a sum of values, from the sum of their deviations.
inline double error_of(PerBatch deviations) {
  for (double& deviation : deviations) deviation *= deviation;
  return std::sqrt(total_of(deviations));
}

PerBatch chains_per_batch(const std::vector<ChainRange>& streams);

class Divisor {
 public:
  /// Scales sums so that the total of `parts` becomes `target`. `chains` tells which batches are in use.
  Divisor(const PerBatch& parts, double target, const PerBatch& chains);

  [[nodiscard]] double factor() const { return factor_; }

  /// Fills one bin from its sums. Row 0 is below the grid's kt bins, and the last row above.
  void fill(Bins& bins, const Axes& axes, std::size_t ip, std::size_t row, std::size_t ix,
            const PerBatch& sums) const;

 private:
  double factor_ = 0;
  double bessel_ = 0;  ///< sqrt(n / (n - 1)), or 0 for a single batch.
  PerBatch shares_{};
};

}  // namespace ccfm
