// The cuts and checks that all data of deep-inelastic scattering share.
#pragma once

#include "observables/observable.hpp"
#include "settings/names.hpp"

namespace ccfm {

class DisModel : public ObservableModel {
 public:
  // A point that is not physical passes, so that it is refused by name.
  [[nodiscard]] bool passes_cuts(const Settings& settings, const Measurement& measurement) const override {
    constexpr double kSlack = 1 + 1e-9;
    const FitSettings& fit = settings.fit;
    const DisPoint point = dis_point(measurement);
    return !is_physical(point) || (point.q2 * kSlack >= fit.q2_min && point.q2 <= fit.q2_max * kSlack &&
                                   point.x <= fit.x_max * kSlack);
  }

  [[nodiscard]] std::string cuts_text(const Settings& settings) const override {
    const FitSettings& fit = settings.fit;
    return fmt::format("has Q2 from q2_min = {} to q2_max = {}, and x up to x_max = {}", fit.q2_min,
                       fit.q2_max, fit.x_max);
  }

  [[nodiscard]] std::string problem_of(const DataSet& set, const Measurement& measurement) const override {
    const DisPoint point = dis_point(measurement);
    if (!is_physical(point)) return "x must lie between 0 and 1, and Q2 above 0";
    if (set.quantity.find("sigma") != std::string::npos && !(point.y > 0 && point.y <= 1))
      return "y must be above 0 and at most 1";
    return measurement.value > 0 ? "" : "the value must be above 0, since the errors scale with it";
  }

 private:
  static bool is_physical(const DisPoint& point) { return point.x > 0 && point.x < 1 && point.q2 > 0; }
};

/// Throws if a point lies below the grid's `edge`.
inline double lowest_x(std::span<const DataSet> sets, double edge) {
  double lowest = 1;
  for (const DataSet& set : sets) {
    for (const Measurement& point : set.points) {
      lowest = std::min(lowest, dis_point(point).x);
      if (lowest < edge)
        reject("{}:{}: x = {} is below the grid, which begins at {}; set grid.x_edges", set.file, point.line,
               lowest, edge);
    }
  }
  return lowest;
}

}  // namespace ccfm
