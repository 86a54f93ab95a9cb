#pragma once

#include "results/result.hpp"

namespace ccfm {

/// Two results agree if the bins that both have measured well pass these limits. Neighbouring bins share
/// chains, so chi-squared scatters far more than it would for independent ones, and the limits are wide.
struct Criteria {
  double max_relative_error = 0.1;  ///< Noisier bins are left out: their errors are not reliable.
  double tolerance = 0;  ///< A relative difference that is allowed, added to the errors in squares.
  double max_chi2_per_bin = 1.6;
  double max_pull = 10;
};

struct Comparison {
  Parton parton = Parton::gluon;
  std::size_t bins = 0;
  double chi2 = 0;
  double mean_pull = 0;
  double largest_pull = 0;  ///< With its sign.
  Point largest_at;         ///< The middle of its bin.
  bool agree = false;

  [[nodiscard]] double chi2_per_bin() const { return chi2 / static_cast<double>(bins); }
};

/// One comparison for each species that both have. Beside a CCFM result, a TMDlib set has that scheme's
/// species. Throws if there is none. Different grids are brought onto common bins, whose errors are too large
/// unless the results have their deviations.
std::vector<Comparison> compare(const ResultData& a, const ResultData& b, const Criteria& criteria = {});

}  // namespace ccfm
