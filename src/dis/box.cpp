#include "dis/box.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "util/quadrature.hpp"

namespace ccfm {
namespace {

struct Box {
  double z, k2, m2;
  double s = 1 / z - 1 - k2;

  /// b (1 - b) I, averaged over the azimuth.
  [[nodiscard]] Polarised at(double b) const {
    const double c = 1 - b;
    const double epsilon2 = b * c + m2;
    const double kappa2 = b * c * s - m2;
    // With D = mean + swing cos(phi), <1/D> = 1/r and <1/D²> = mean/r³, where r² = mean² - swing².
    const auto inverse_r = [&](double share2) {
      const double gap = kappa2 - share2 * k2 + epsilon2;
      return 1 / std::sqrt(gap * gap + 4 * share2 * k2 * epsilon2);
    };
    const double first = inverse_r(c * c);
    const double second = inverse_r(b * b);
    const double product = z * (b * second + c * first) / (b * c);  // As b D1 + c D2 = b c / z.
    const double d = (kappa2 + c * c * k2 + epsilon2) * first * first * first +
                     (kappa2 + b * b * k2 + epsilon2) * second * second * second - 2 * product;
    return {b * c * ((b * b + c * c) * (k2 * product - epsilon2 * d) + m2 * d),
            4 * b * c * b * c * b * c * d};
  }

  /// Where a propagator is least, for b up to 1/2, and the width of that peak.
  [[nodiscard]] std::pair<double, double> peak() const {
    const double slope = std::sqrt(std::max(s * s - 4 * m2 * (s + k2), 0.0));
    const double c = (s + slope) / (2 * (s + k2));
    const double epsilon2 = c * (1 - c) + m2;
    const double depth = 2 * c * std::sqrt(epsilon2 * k2) + epsilon2;
    return {std::min(c, 1 - c), depth / (slope + std::sqrt(depth * (s + k2)))};
  }
};

}  // namespace

Polarised box_coefficients(double z, double kt2, double mass2) {
  // Below this kt² the coefficients no longer change, and their terms would cancel to rounding.
  const Box box{z, std::max(kt2, 1e-9), mass2};
  if (box.s <= 4 * mass2) return {};
  const auto [peak, width] = box.peak();
  Polarised sum;
  // The integrand is even about b = 1/2. The panels narrow towards the peak, and towards b = 0.
  for (double b = 2 * mass2 / box.s / (1 + std::sqrt(1 - 4 * mass2 / box.s)); b < 0.5;) {
    const double next = std::min({0.5, 4 * b, b + std::max({width, 0.75 * (peak - b), 3 * (b - peak)})});
    for (const auto& node : gauss_rule<8>())
      sum.add(node.weight * (next - b), box.at(b + node.position * (next - b)));
    b = next;
  }
  const double factor = 1 / (2 * std::numbers::pi * z * box.k2);
  return {factor * sum.t, factor * sum.l};
}

}  // namespace ccfm
