// Point values of a density, from the bins of a result.
#pragma once

#include "density/domain.hpp"
#include "density/interpolant.hpp"
#include "results/result.hpp"

namespace ccfm {

/// Evaluates one species. It does not change once it is built, so threads can share it.
class Evaluator {
 public:
  Evaluator(const ResultData& result, Parton parton);

  /// xA(x, kt², p), per GeV².
  [[nodiscard]] double value(Point point, Outside outside = Outside::error) const;

  /// The error is slower to find than the value.
  [[nodiscard]] Estimate estimate(Point point, Outside outside = Outside::error) const;

  /// The integral of xA over kt².
  [[nodiscard]] Estimate integrated(double x, double p, KtRange range,
                                    Outside outside = Outside::error) const;

  [[nodiscard]] const Domain& domain() const { return domain_; }

 private:
  /// An interpolant, with the relative deviations of its data.
  struct Field {
    Interpolant interpolant;
    std::vector<float> deviations;  ///< `width` for each bin.
    std::size_t width;              ///< 1 if only errors are known: the bins then count as fully correlated.

    [[nodiscard]] Estimate operator()(const Interpolant::Position& position) const;
  };

  static Field point_field(const ResultData& result, const Species& species);
  static Field integral_field(const Axes& axes, const Species& species, KtRange range);

  Domain domain_;
  Field density_;
  std::array<Field, 2> integrals_;
};

}  // namespace ccfm
