// The error from the data of a fit, for drawing. It spares a plot the interpolants of all the members.
#pragma once

#include "results/hessian.hpp"

namespace ccfm {

class RelativeBand {
 public:
  RelativeBand(const ResultData& fit, Parton parton) : axes_(fit.axes), squares_(axes_.bins()) {
    const std::vector<float>& shifts = fit.fit->hessian.at(parton);
    for (std::size_t i = 0; i < shifts.size(); ++i) squares_[i % squares_.size()] += shifts[i] * shifts[i];
  }

  /// Linear in the logarithms, between the centres of the bins that are not empty.
  double operator()(const Point& point) const {
    const std::array places = {between(axes_.p, point.p, false), between(axes_.kt2_edges, point.kt2, true),
                               between(axes_.x_edges, point.x, true)};
    double sum = 0;
    double weights = 0;
    for (const auto& [ip, wp] : places[0]) {
      for (const auto& [ik, wk] : places[1]) {
        for (const auto& [ix, wx] : places[2]) {
          const double square = squares_[axes_.index(ip, ik, ix)];
          sum += wp * wk * wx * std::sqrt(square);
          weights += square > 0 ? wp * wk * wx : 0;
        }
      }
    }
    return weights > 0 ? sum / weights : 0;
  }

 private:
  /// The two nearest slices or bins, with their weights.
  static std::array<std::pair<std::size_t, double>, 2> between(const std::vector<double>& axis, double value,
                                                               bool of_bins) {
    const std::size_t last = axis.size() - (of_bins ? 2 : 1);
    const auto centre = [&](std::size_t i) { return of_bins ? std::sqrt(axis[i] * axis[i + 1]) : axis[i]; };
    std::size_t low = 0;
    while (low < last && centre(low + 1) <= value) ++low;
    const double share =
        low < last ? std::max(std::log(value / centre(low)) / std::log(centre(low + 1) / centre(low)), 0.0)
                   : 0;
    return {{{low, 1 - share}, {std::min(low + 1, last), share}}};
  }

  Axes axes_;
  std::vector<float> squares_;
};

}  // namespace ccfm
