#include "tables/pb_couplings.hpp"

#include <Eigen/LU>
#include <numbers>

#include "physics/exact_coupling.hpp"

namespace ccfm {
namespace {

float ln_mass(const EvolutionSettings& evolution, std::size_t quark) {
  return static_cast<float>(std::min(std::log(evolution.quark_masses()[quark] / evolution.unit()), 100.0));
}

}  // namespace

kernels::MatchedCoupling matched_coupling(const EvolutionSettings& evolution) {
  EvolutionSettings nearest = evolution;
  if (nearest.order == Order::nnlo) nearest.order = Order::nlo;
  const ExactCoupling coupling(nearest);
  const bool two_loops = evolution.order != Order::lo;
  const auto flavours = [&](int active) {
    const auto [b0, c, constant, d] = coupling.between_masses(active);
    const double at_unit = 2 * b0 * std::log(evolution.unit()) + constant;
    return kernels::MatchedCoupling::Flavours{
        static_cast<float>(two_loops ? at_unit / c + 1 + std::log(c) : at_unit),
        static_cast<float>(two_loops ? 2 * b0 / c : 2 * b0), static_cast<float>(c)};
  };
  const auto threshold = [&](std::size_t i) { return ln_mass(evolution, i); };
  return {flavours(3),  flavours(4),  flavours(5),  flavours(6),
          threshold(0), threshold(1), threshold(2), two_loops};
}

// Each polynomial goes through the exact values at Chebyshev's nodes.
kernels::ThreeLoopCoupling three_loop_coupling(const EvolutionSettings& evolution, double lowest) {
  constexpr int kTerms = kernels::ThreeLoopCoupling::kTerms;
  constexpr double kHighestScale = 2e7;
  const ExactCoupling coupling(evolution);
  const auto [charm, bottom, top] = evolution.quark_masses();
  const std::array ends = {0.0, charm, bottom, top, HUGE_VAL};
  kernels::ThreeLoopCoupling fitted;
  for (int range = 0; range < 4; ++range) {
    // A range that the evolution only touches gets a sliver.
    const double low = std::clamp(ends.at(range), lowest, kHighestScale);
    const double high = std::clamp(ends.at(range + 1), 1.01 * low, 1.01 * kHighestScale);
    const double ln_pole = coupling.ln_pole(3 + range);
    if (!(std::log(low) > ln_pole)) continue;
    const double first = std::log(std::log(low) - ln_pole);
    const double last = std::log(std::log(high) - ln_pole);
    Eigen::Matrix<double, kTerms, kTerms> powers;
    Eigen::Matrix<double, kTerms, 1> values;
    for (int i = 0; i < kTerms; ++i) {
      const double t = std::cos(std::numbers::pi * (i + 0.5) / kTerms);
      for (int k = 0; k < kTerms; ++k) powers(i, k) = std::pow(t, kTerms - 1 - k);
      const double mu = std::exp(ln_pole + std::exp(std::lerp(first, last, (t + 1) / 2)));
      values[i] = std::log(coupling.alpha_s(mu, 3 + range) / (2 * std::numbers::pi));
    }
    values = powers.partialPivLu().solve(values).eval();
    for (int k = 0; k < kTerms; ++k) fitted.terms[k][range] = static_cast<float>(values[k]);
    fitted.ln_pole[range] = static_cast<float>(ln_pole - std::log(evolution.unit()));
    fitted.slope[range] = static_cast<float>(2 / (last - first));
    fitted.offset[range] = static_cast<float>(-(last + first) / (last - first));
  }
  return fitted;
}

kernels::MassSteps mass_steps(const EvolutionSettings& evolution, int last_flavour) {
  kernels::MassSteps steps;
  for (int flavour = 4; flavour <= last_flavour; ++flavour) {
    const double mass = evolution.step_scale(flavour);
    if (!std::isfinite(mass)) continue;
    steps.ln_mass[flavour - 4] = ln_mass(evolution, flavour - 4);
    steps.a[flavour - 4] =
        static_cast<float>(ExactCoupling(evolution).alpha_s(mass) / (2 * std::numbers::pi));
    steps.any = true;
  }
  return steps;
}

}  // namespace ccfm
