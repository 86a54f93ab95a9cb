#include "physics/coupling.hpp"

#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <numbers>

namespace ccfm {

std::optional<double> lambda_of(const EvolutionSettings& settings) {
  if (!settings.alpha_s) return settings.lambda_qcd.value_or(kDefaultLambda);
  const auto excess = [&](double lambda) {
    return Coupling(settings, lambda).alpha_s(settings.alpha_s_scale.value_or(kZMass)) - *settings.alpha_s;
  };
  constexpr double kLowest = 0.001;
  constexpr double kHighest = 1;
  if (excess(kLowest) > 0 || excess(kHighest) < 0) return std::nullopt;
  return boost::math::tools::bisect(excess, kLowest, kHighest, boost::math::tools::eps_tolerance<double>())
      .first;
}

Coupling::Coupling(const EvolutionSettings& settings, double lambda)
    : lambda_(lambda),
      scale_factor_(settings.coupling_scale_factor),
      two_loop_(settings.coupling_loops == 2),
      fixed_flavours_(settings.fixed_flavours) {
  const double four = lambda * lambda;
  const double charm2 = kCharmMass * kCharmMass;
  const double bottom2 = kBottomMass * kBottomMass;
  double three = four * std::pow(charm2 / four, 2.0 / 27);
  double five = four * std::pow(four / bottom2, 2.0 / 23);
  if (two_loop_) {
    three *= std::pow(std::log(charm2 / three), 107.0 / 2025);
    five *= std::pow(std::log(bottom2 / five), -1926.0 / 13225);
  }
  lambda2_ = {three, four, five};
}

Coupling::Coefficients Coupling::coefficients(int active) const {
  const int nf = fixed_flavours_.value_or(active);
  return {lambda2_[fixed_flavours_ ? 1 : active - 3], (33.0 - 2 * nf) / 6,
          two_loop_ ? (153.0 - 19 * nf) / 6 : 0};
}

double Coupling::alpha_s(double mu) const {
  const auto [lambda2, b0, b1] =
      coefficients(4 - static_cast<int>(mu < kCharmMass) + static_cast<int>(mu > kBottomMass));
  const double l = std::log(std::max(1.0001, mu * mu / lambda2));
  return std::min(10.0, 2 * std::numbers::pi / (b0 * l) * (1 - b1 * std::log(l) / (b0 * b0 * l)));
}

double Coupling::alpha_bar(double mu) const { return kCa / std::numbers::pi * alpha_s(scale_factor_ * mu); }

double Coupling::a1(double mu) const { return 0.72 / std::log(mu / pole()); }

}  // namespace ccfm
