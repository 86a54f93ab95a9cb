// Point values of a density, from the bins of a result.
#pragma once

#include "density/domain.hpp"
#include "density/field.hpp"
#include "results/result.hpp"

namespace ccfm {

/// The integral of xA over kt², as a field with one row.
Field integral_field(const ResultData& result, Parton parton, KtRange range);

/// Evaluates one species. It does not change once it is built, so threads can share it.
class Evaluator {
 public:
  Evaluator(const ResultData& result, Parton parton);

  /// xA(x, kt², p), per GeV².
  [[nodiscard]] double value(Point point, Outside outside = Outside::error) const;

  /// The error covers the Monte Carlo and the interpolation. It is slower to find than the value.
  [[nodiscard]] Interpolated estimate(Point point, Outside outside = Outside::error) const;

  /// The integral of xA over kt².
  [[nodiscard]] Interpolated integrated(double x, double p, KtRange range,
                                        Outside outside = Outside::error) const;

  [[nodiscard]] const Domain& domain() const { return domain_; }

 private:
  Domain domain_;
  Field density_;
  std::array<Field, 2> integrals_;
};

}  // namespace ccfm
