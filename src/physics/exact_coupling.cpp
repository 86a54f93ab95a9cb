#include "physics/exact_coupling.hpp"

#include <cmath>
#include <numbers>

namespace ccfm {
namespace {

double left_side(const ExactCoupling::Flavours& flavours, double inverse) {
  return inverse - flavours.c * std::log(inverse + flavours.c);
}

/// 1/a, or 0 below the pole.
double inverse_coupling(const ExactCoupling::Flavours& flavours, double mu) {
  const double wanted = 2 * flavours.b0 * std::log(mu) + flavours.constant;
  if (flavours.c == 0) return std::max(wanted, 0.0);
  if (!(wanted > left_side(flavours, 0))) return 0;
  // The left side is convex, so Newton's method comes down to the root.
  double inverse = std::max(wanted, 0.0) + flavours.c * std::log(2 * std::abs(wanted) + 50);
  for (int iteration = 0; iteration < 100; ++iteration) {
    const double step = (left_side(flavours, inverse) - wanted) * (1 + flavours.c / inverse);
    inverse -= step;
    if (step < 1e-7 * inverse) break;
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
    own.constant = left_side(own, inverse) - 2 * own.b0 * std::log(mu);
  };
  const double scale = settings.alpha_s_scale.value_or(kZMass);
  const std::size_t known = range_of(scale);
  pin(known, scale, 2 * std::numbers::pi / settings.alpha_s.value_or(kDefaultAlphaS));
  for (std::size_t range = known; range > 0; --range) {
    const double inverse = inverse_coupling(flavours_[range], masses_[range - 1]);
    pin(range - 1, masses_[range - 1], std::max(inverse, 1e-9));
  }
  for (std::size_t range = known; range < masses_.size(); ++range) {
    flavours_[range + 1] = flavours_[range];
    if (std::isfinite(masses_[range]))
      pin(range + 1, masses_[range], inverse_coupling(flavours_[range], masses_[range]));
  }
}

std::size_t ExactCoupling::range_of(double mu) const {
  return static_cast<std::size_t>(std::upper_bound(masses_.begin(), masses_.end(), mu) - masses_.begin());
}

double ExactCoupling::alpha_s(double mu) const {
  return 2 * std::numbers::pi / inverse_coupling(flavours_[range_of(mu)], mu);
}

}  // namespace ccfm
