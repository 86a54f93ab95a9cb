// A starting distribution that does not factorise into x and kt.
#pragma once

#include "settings/settings.hpp"
#include "util/interpolant.hpp"
#include "util/samples.hpp"

namespace ccfm {

class StartTable {
 public:
  /// `start` has valid lists. `x_min` is the lowest x of the grid.
  StartTable(const StartSettings& start, double x_min);

  /// xA0, per GeV². It is constant below the lowest kt², and zero above the highest x or kt².
  [[nodiscard]] double operator()(double x, double kt2) const;

  /// Its integral over kt².
  [[nodiscard]] double integrated(double x) const;

  // A sampler draws r in kt = r * width * x^power, which takes out most of the dependence on x.
  [[nodiscard]] double width() const { return width_; }
  [[nodiscard]] double power() const { return power_; }

  /// The probability per ln r, averaged over x, on all the range of ln r that holds any.
  [[nodiscard]] const Samples& mean_shape() const { return mean_shape_; }

  /// The same at one x, on the same nodes.
  [[nodiscard]] Samples shape_at(double x) const;

 private:
  [[nodiscard]] double moment(double x, int power) const;

  std::vector<double> x_, kt2_;
  bool ends_in_zero_;  ///< At x = 1. The interpolant then lacks that node, and continues as a power of 1 - x.
  Interpolant interpolant_;
  double width_ = 1;
  double power_ = 0;
  Samples mean_shape_;
};

}  // namespace ccfm
