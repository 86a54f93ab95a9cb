// A check of a pb run against the solution on a grid, which shares neither its sampler nor its back end.
#pragma once

#include <optional>
#include <string>

#include "results/result.hpp"

namespace ccfm {

struct GridAgreement {
  std::size_t sums = 0;  ///< Those that were compared.
  double chi2_per_sum = 0;
  double median_difference = 0;  ///< Relative.
  double largest_pull = 0;
  std::string worst;  ///< Where that is.

  [[nodiscard]] bool holds() const;
  [[nodiscard]] std::string text() const;
};

/// Compares sums of bins, over all kt and a range of x. A kernel is folded with the builtin start. Empty
/// unless the result has the sums of a pb run, and some are precise enough to tell anything.
std::optional<GridAgreement> agreement_with_grid(const ResultData& result, std::size_t threads);

}  // namespace ccfm
