#pragma once

#include "settings/grid.hpp"

namespace ccfm {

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

}  // namespace ccfm
