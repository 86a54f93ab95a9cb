#include "physics/exact_coupling.hpp"

#include <cmath>
#include <numbers>

namespace ccfm {
namespace {

/// The integral of u² / (u² + c u + d) over u = 1/a.
double left_side(const ExactCoupling::Flavours& flavours, double inverse) {
  const double c = flavours.c;
  const double d = flavours.d;
  if (d == 0) return inverse - c * std::log(inverse + c);
  const double root = std::sqrt(std::abs(4 * d - c * c));
  const double ratio = root / (2 * inverse + c);
  return inverse - c / 2 * std::log(inverse * (inverse + c) + d) -
         (c * c - 2 * d) / root * (4 * d > c * c ? std::atan(ratio) : std::atanh(ratio));
}

/// With six flavours at NNLO, the coupling has a fixed point in place of a pole. It counts as one from a =
/// 1/2.
double least_inverse(const ExactCoupling::Flavours& flavours) { return flavours.d < 0 ? 2 : 0; }

/// 1/a, or 0 below the pole.
double inverse_coupling(const ExactCoupling::Flavours& flavours, double mu) {
  const double wanted = 2 * flavours.b0 * std::log(mu) + flavours.constant;
  if (flavours.c == 0) return std::max(wanted, 0.0);
  if (!(wanted > left_side(flavours, least_inverse(flavours)))) return 0;
  // The left side is convex, so Newton's method comes down to the root.
  double inverse = std::max(wanted, 0.0) + flavours.c * std::log(2 * std::abs(wanted) + 50);
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double step =
        (left_side(flavours, inverse) - wanted) * (1 + (flavours.c + flavours.d / inverse) / inverse);
    inverse -= step;
    if (std::abs(step) < 1e-7 * inverse) break;
  }
  return inverse;
}

}  // namespace

ExactCoupling::ExactCoupling(const EvolutionSettings& settings) : masses_(settings.quark_masses()) {
  const auto pin = [&](std::size_t range, double mu, double inverse) {
    const int nf = settings.fixed_flavours.value_or(3 + static_cast<int>(range));
    Flavours& own = flavours_[range];
    own.b0 = (33.0 - 2 * nf) / 6;
    own.c = settings.order == Order::lo ? 0 : (153.0 - 19 * nf) / (6 * own.b0);
    own.d = settings.order == Order::nnlo ? (2857 - nf * (5033.0 / 9 - nf * 325.0 / 27)) / (16 * own.b0) : 0;
    inverse = std::max(inverse, least_inverse(own));
    own.constant = left_side(own, inverse) - 2 * own.b0 * std::log(mu);
  };
  // Going up through a mass, a becomes a (1 + 7 a²/6).
  const double step = settings.order == Order::nnlo && !settings.fixed_flavours ? 7.0 / 6 : 0;
  const auto above = [&](double inverse) {
    return inverse > 0 ? inverse / (1 + step / (inverse * inverse)) : 0;
  };
  const auto below = [&](double inverse) {
    Range range{inverse, inverse + step / inverse + step};
    for (int halving = 0; halving < 100; ++halving) {
      const double middle = (range.low + range.high) / 2;
      (above(middle) < inverse ? range.low : range.high) = middle;
    }
    return range.low;
  };
  const double scale = settings.alpha_s_scale.value_or(kZMass);
  const std::size_t known = range_of(scale);
  pin(known, scale, 2 * std::numbers::pi / settings.alpha_s.value_or(kDefaultAlphaS));
  for (std::size_t range = known; range > 0; --range) {
    const double inverse = inverse_coupling(flavours_[range], masses_[range - 1]);
    pin(range - 1, masses_[range - 1], below(std::max(inverse, 1e-9)));
  }
  for (std::size_t range = known; range < masses_.size(); ++range) {
    flavours_[range + 1] = flavours_[range];
    if (std::isfinite(masses_[range]))
      pin(range + 1, masses_[range], above(inverse_coupling(flavours_[range], masses_[range])));
  }
}

std::size_t ExactCoupling::range_of(double mu) const {
  return static_cast<std::size_t>(std::upper_bound(masses_.begin(), masses_.end(), mu) - masses_.begin());
}

double ExactCoupling::alpha_s(double mu) const { return alpha_s(mu, 3 + static_cast<int>(range_of(mu))); }

double ExactCoupling::alpha_s(double mu, int active) const {
  return 2 * std::numbers::pi / inverse_coupling(between_masses(active), mu);
}

double ExactCoupling::ln_pole(int active) const {
  const Flavours& own = between_masses(active);
  return (left_side(own, least_inverse(own)) - own.constant) / (2 * own.b0);
}

}  // namespace ccfm
