// The terms of NNLO: their sum rules, and their copy in the step.
#include "collinear/x_grid.hpp"
#include "host/reference_dglap.hpp"
#include "kernels/step.hpp"
#include "pb_vertex.hpp"
#include "physics/exact_coupling.hpp"
#include "support.hpp"
#include "tables/physics_tables.hpp"

namespace ccfm::test {
namespace {

Settings nnlo_with(Keys keys) {
  keys.insert(keys.begin(), {"evolution.scheme=pb", "evolution.order=nnlo"});
  return settings_with(keys);
}

/// The integral of f(z, y) over z, less that of pole/y.
double without_pole(const std::function<double(double, double)>& f, double pole) {
  double sum = 0;
  for (const auto [v, dv] : rule_in_v(-34, 45, std::array{-20.0, -10.0, -5.0, 0.0, 4.0, 10.0, 20.0})) {
    const double z = 1 / (1 + std::exp(v));
    sum += dv * z * (f(z, z * std::exp(v)) * z * std::exp(v) - pole);
  }
  return sum;
}

// ccfm has no terms at z = 1, as its losses follow from the momentum. So the sums must give those of the
// papers.
TEST(Nnlo, TheThreeLoopTermsKeepMomentumAndNumbers) {
  for (const int nf : {3, 4, 5, 6}) {
    const auto sum = [&](double pole, const auto& of) {
      return without_pole(
          [&](double z, double y) { return 8 * of(reference::three_loop_dglap(z, y, nf), z); }, pole);
    };
    const double quark_pole = 1174.898 - 183.187 * nf - 64.0 / 81 * nf * nf;
    const double quark_end = 1295.624 - 173.938 * nf + 1.13067 * nf * nf;
    using P = const reference::Dglap&;
    EXPECT_NEAR(sum(quark_pole, [](P p, double /*z*/) { return p.same - p.anti; }), -quark_end, 0.5);
    EXPECT_NEAR(sum(0, [](P p, double /*z*/) { return p.valence; }), 0, 0.5);
    EXPECT_NEAR(
        sum(quark_pole, [&](P p, double z) { return z * (p.same + p.anti + p.gq + 2 * nf * p.singlet); }),
        -quark_end, 0.5);
    EXPECT_NEAR(
        sum(2643.521 - 412.172 * nf - 16.0 / 9 * nf * nf, [](P p, double z) { return z * (p.gg + p.qg); }),
        -(4425.894 - 528.723 * nf + 6.463 * nf * nf), 0.5);
  }
}

TEST(Nnlo, TheStepsKeepMomentumAndNumbers) {
  const auto sum = [&](double pole, const auto& of) {
    return without_pole([&](double z, double y) { return 4 * of(reference::step_at_mass(z, y, 4), z); },
                        pole);
  };
  using P = const reference::Dglap&;
  const double quark_end = 2.0 / 3 * (-8 * 1.2020569032 / 3 + 40 * 1.6449340668 / 9 + 73.0 / 18);
  EXPECT_NEAR(sum(448.0 / 81, [](P p, double /*z*/) { return p.same; }), -quark_end, 1e-5);
  EXPECT_NEAR(sum(448.0 / 81, [](P p, double z) { return z * (p.same + p.gq + 8 * p.singlet); }), -quark_end,
              1e-5);
  EXPECT_NEAR(sum(112.0 / 9, [](P p, double z) { return z * (p.gg + p.qg); }), 10 - 5.0 / 3, 2e-3);
}

TEST(Nnlo, TheStepHasTheReferencesTermsAndCoupling) {
  for (const Keys& keys :
       {Keys{}, Keys{"evolution.coupling_scale=qt", "evolution.q0=0.7", "evolution.masses=[1.6, 5, inf]"},
        Keys{"evolution.fixed_flavours=6", "evolution.start_scale=0.8"},
        Keys{"evolution.fixed_flavours=3", "evolution.alpha_s=0.1", "evolution.masses=[inf, inf, inf]"}}) {
    const Settings settings = nnlo_with(keys);
    const EvolutionSettings& evolution = settings.evolution;
    TableStore store;
    const kernels::Physics physics =
        tabulate_physics(make_cascade(settings, settings.cascades().back(), ignore), store);
    const auto a_at = [&](double mu) {
      return ExactCoupling(evolution).alpha_s(mu) / (2 * std::numbers::pi);
    };
    for (const double q : {1.43, evolution.step_scale(4), 3.0, evolution.step_scale(5), 60.0, 9000.0}) {
      if (!std::isfinite(q)) continue;
      const int nf = evolution.flavours_at(q);
      const bool at_mass = nf > 3 && q == evolution.step_scale(nf);
      if (!at_mass) {
        const double a = a_at(q);
        const double b2 = (2857 - 5033.0 * nf / 9 + 325.0 * nf * nf / 27) / 16;
        EXPECT_NEAR((a_at(q * std::exp(-1e-4)) - a_at(q * std::exp(1e-4))) / 4e-4 / (a * a),
                    (33 - 2 * nf) / 6.0 + (153 - 19 * nf) / 6.0 * a + b2 * a * a, 1e-4);
      } else {
        const double below = a_at(q * (1 - 1e-12));
        EXPECT_NEAR(a_at(q) / below, 1 + 7 * below * below / 6, 1e-9);
      }
      for (const double z : {1e-5, 0.004, 0.3, 0.8, 0.995}) {
        const double y = 1 - z;
        const kernels::NnloVertex<float> v(pb_vertex(evolution, physics, q, z));
        const double a =
            a_at(evolution.coupling_scale == SoftScale::qt && !at_mass ? std::max(evolution.q0, y * q) : q);
        using P = reference::Dglap;
        const std::array terms = at_mass ? std::array{P{}, reference::step_at_mass(z, y, nf), P{}}
                                         : reference::dglap_terms(Order::nnlo, z, y, nf);
        for (const auto& [found, term] : {std::pair{v.p.gg, &P::gg},
                                          {v.p.qg, &P::qg},
                                          {v.p.gq, &P::gq},
                                          {v.p.same, &P::same},
                                          {v.p.anti, &P::anti},
                                          {v.p.singlet, &P::singlet},
                                          {v.valence, &P::valence}}) {
          const std::array parts = {a * terms[0].*term, a * a * terms[1].*term, a * a * a * terms[2].*term};
          EXPECT_NEAR(found, parts[0] + parts[1] + parts[2],
                      2e-4 * (std::abs(parts[0]) + std::abs(parts[1]) + std::abs(parts[2])) + 1e-5 * a * a)
              << q << " " << z;
        }
      }
    }
  }
}

TEST(Nnlo, AChainGetsOneTrialOfEachKindAtAMassAlsoIfItIsFrozen) {
  constexpr int kDraws = 20'000;
  kernels::Model model{};
  model.physics.steps = {{0.3F, kernels::MassSteps::kNone, kernels::MassSteps::kNone}, {0.05F}, true};
  TableStore store;
  model.grid.ln_p = store.axis({5});
  model.grid.np = 1;
  for (const bool frozen : {false, true}) {
    double arrived = 0;
    double soft = 0;
    double hard = 0;
    for (int i = 0; i < kDraws; ++i) {
      const auto flight = kernels::fly_to_mass(model, {0, 0, 0.1F, 1, 0, 0, 0}, {1.0F, 7.0F}, 0.4F,
                                               (static_cast<float>(i) + 0.5F) / kDraws, frozen);
      const bool soft_there = flight.chain.alive() && flight.chain.ln_s == 0.3F;
      const bool hard_there = flight.hard.alive() && flight.hard.ln_s == 0.3F;
      EXPECT_FALSE(frozen && flight.chain.alive() && flight.hard.alive());
      arrived += soft_there || hard_there ? 1 : 0;
      soft += soft_there ? 1 / flight.soft_rate : 0;
      hard += hard_there ? 1 / kernels::trials_at_mass<float>(frozen) : 0;
    }
    EXPECT_NEAR(arrived / kDraws, std::exp(-0.5), 1e-3);
    EXPECT_NEAR(soft / arrived, 1, 1e-3);
    EXPECT_NEAR(hard / arrived, 1, 1e-3);
  }
}

}  // namespace
}  // namespace ccfm::test
