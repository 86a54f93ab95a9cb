#pragma once

#include "ccfm/result.hpp"

namespace ccfm {

/// Smooth point values of one species of a result. Any number of threads may use one at once.
class CCFM_API Density {
 public:
  explicit Density(const Result& result, Parton parton = Parton::gluon, Outside outside = Outside::error);

  /// xA(x, kt², p), per GeV².
  [[nodiscard]] double operator()(double x, double kt2, double p) const;

  /// The same with the error of the Monte Carlo and the interpolation, which takes longer.
  [[nodiscard]] Estimate estimate(double x, double kt2, double p) const;

  /// The integral of xA over kt².
  [[nodiscard]] Estimate integrated(double x, double p, KtRange range = KtRange::up_to_p) const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace ccfm
