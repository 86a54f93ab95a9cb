#pragma once

#include <functional>
#include <vector>

namespace ccfm {

/// A function's values at evenly spaced nodes, in double precision.
struct Samples {
  double from = 0;
  double to = 0;
  std::vector<double> values;

  static Samples of(const std::function<double(double)>& f, double from, double to, std::size_t intervals);

  [[nodiscard]] std::size_t intervals() const { return values.size() - 1; }
  [[nodiscard]] double step() const { return (to - from) / static_cast<double>(intervals()); }
  [[nodiscard]] double node(std::size_t i) const { return from + step() * static_cast<double>(i); }

  /// Linear between the nodes, and zero beyond them.
  [[nodiscard]] double at(double argument) const;

  /// The integral from the first node to each, by the trapezoidal rule.
  [[nodiscard]] Samples cumulative() const;

  /// Where a rising function takes `value`, by linear interpolation.
  [[nodiscard]] double inverse(double value) const;
};

}  // namespace ccfm
