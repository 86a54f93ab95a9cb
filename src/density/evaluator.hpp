// Point values of a density, from the bins of a result.
#pragma once

#include "density/domain.hpp"
#include "density/field.hpp"
#include "density/linear_nodes.hpp"
#include "results/result.hpp"

namespace ccfm {

/// The integral of xA over kt², as a field with one row.
Field integral_field(const ResultData& result, Parton parton, KtRange range);

/// The bins that the values and errors at these points rest on.
Selection selection_around(const ResultHeader& result, std::span<const Point> points);

/// Evaluates one species. It does not change once it is built, so threads can share it.
class Evaluator {
 public:
  Evaluator(const ResultData& result, Parton parton);

  /// One that is quicker to make, has no integrals, and serves only the points that `around` was made for.
  Evaluator(const ResultData& result, Parton parton, const Selection& around);

  /// xA(x, kt², p), per GeV².
  [[nodiscard]] double value(Point point, Outside outside = Outside::error) const;

  /// The error covers the Monte Carlo and the interpolation. It is slower to find than the value.
  [[nodiscard]] Interpolated estimate(Point point, Outside outside = Outside::error) const;

  /// The parts of the error of kt² xA, as a sum of values needs them. The point must lie on the grid.
  [[nodiscard]] Errors weighted_errors(const Point& point) const;

  /// The integral of xA over kt².
  [[nodiscard]] Interpolated integrated(double x, double p, KtRange range,
                                        Outside outside = Outside::error) const;

  /// Its value over all kt, at the nearest point of the grid.
  [[nodiscard]] double integral(double x, double p) const;

  /// xA at the nearest point of the grid, except that p may lie below the first slice, down to the start.
  [[nodiscard]] double value_from_start(Point point) const;

  [[nodiscard]] const Domain& domain() const { return domain_; }

 private:
  [[nodiscard]] double value_inside(const Point& point) const;

  Domain domain_;

  // Either these, from bins, or that of a TMDlib set.
  std::optional<Field> density_;
  std::vector<Field> integrals_;  ///< For each KtRange.
  std::optional<LinearNodes> nodes_;
};

}  // namespace ccfm
