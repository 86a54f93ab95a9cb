#include "density/domain.hpp"

#include <algorithm>

#include "util/fail.hpp"

namespace ccfm {

Domain::Domain(const Axes& axes)
    : Domain({axes.x_edges.front(), axes.kt2_edges.front(), axes.p.front()},
             {axes.x_edges.back(), axes.kt2_edges.back(), axes.p.back()}) {}

bool Domain::admit_outsider(Point& point, Outside outside) const {
  constexpr double kSlack = 1 + 1e-6;  // For an edge that was typed with fewer digits.
  bool inside = true;
  const auto check = [&](double& value, double low, double high, const char* name) {
    if (value >= low && value <= high) return;
    if (std::isnan(value) || value < 0) reject("{} = {} is not a valid value", name, value);
    if (value * kSlack < low || value > high * kSlack) {
      if (outside == Outside::error)
        fail(ErrorKind::out_of_range, "{} = {} is outside the grid, which covers {:.7g} to {:.7g}", name,
             value, low, high);
      inside = false;
    }
    value = std::clamp(value, low, high);
  };
  check(point.x, low_.x, high_.x, "x");
  check(point.kt2, low_.kt2, high_.kt2, "kt2");
  check(point.p, low_.p, high_.p, "p");
  return inside || outside == Outside::clamp;
}

}  // namespace ccfm
