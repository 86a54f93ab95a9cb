// Point values of a density, from the bins of a result.
#pragma once

#include <memory>

#include "density/interpolant.hpp"
#include "results/result.hpp"

namespace ccfm {

/// The variables of the interpolation are ln p, ln kt² and ln(x/(1 - x)). In the last, powers of x and of
/// 1 - x are both straight lines.
Dimension p_dimension(const Axes& axes);
Dimension kt2_dimension(const Axes& axes);
Dimension single_node();

/// The range of a grid, and what becomes of a point outside it.
class Domain {
 public:
  Domain(const Point& low, const Point& high) : low_(low), high_(high) {}
  explicit Domain(const Axes& axes);

  /// Moves the point into the range. Returns false if its value is zero instead. May throw.
  bool admit(Point& point, Outside outside) const {
    const auto within = [&](double Point::*axis) {
      return point.*axis >= low_.*axis && point.*axis <= high_.*axis;
    };
    return (within(&Point::x) && within(&Point::kt2) && within(&Point::p)) || admit_outsider(point, outside);
  }

  [[nodiscard]] const Point& low() const { return low_; }
  [[nodiscard]] const Point& high() const { return high_; }

 private:
  bool admit_outsider(Point& point, Outside outside) const;

  Point low_;
  Point high_;
};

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
