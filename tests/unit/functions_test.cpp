// The physics functions, and the tables that the step reads.
#include "kernels/cpu_launcher.hpp"
#include "kernels/cuda_launcher.hpp"
#include "kernels/sampler.hpp"
#include "physics/non_sudakov.hpp"
#include "physics/sudakov.hpp"
#include "support.hpp"
#include "tables/model_tables.hpp"
#include "tables/physics_tables.hpp"
#include "util/quadrature.hpp"

namespace ccfm::test {
namespace {

struct Tabulated {
  TableStore store;
  kernels::Physics physics;

  explicit Tabulated(const Settings& settings) : physics(tabulate_physics(first_cascade(settings), store)) {}
};

TEST(Coupling, MatchesTheFortran) {
  const Coupling coupling{EvolutionSettings{}};
  for (const auto& row : read_csv("reference/coupling.csv")) {
    EXPECT_NEAR(coupling.alpha_bar(std::stod(row.at("mu"))) / std::stod(row.at("alpha_bar")), 1, 1e-6);
  }
}

TEST(Coupling, RunsAtOneLoopFromAReferenceValue) {
  const Coupling coupling(settings_with({"evolution.coupling_loops=1", "evolution.fixed_flavours=4",
                                         "evolution.alpha_s=0.35", "evolution.alpha_s_scale=2"})
                              .evolution);
  EXPECT_NEAR(coupling.alpha_s(100), 0.35 / (1 + 0.35 * 25 / (12 * std::numbers::pi) * std::log(2500)),
              1e-10);
}

TEST(Coupling, IsContinuousAtOneLoopAndTakesAScaleFactor) {
  const Coupling one_loop(settings_with({"evolution.coupling_loops=1"}).evolution);
  for (const double mass : {kCharmMass, kBottomMass})
    EXPECT_NEAR(one_loop.alpha_s(mass * 0.999999), one_loop.alpha_s(mass * 1.000001), 1e-6);
  EXPECT_DOUBLE_EQ(Coupling(settings_with({"evolution.coupling_scale_factor=2"}).evolution).alpha_bar(5),
                   Coupling(EvolutionSettings{}).alpha_bar(10));
}

TEST(NonSudakovFactor, MatchesTheFortranInBothPrecisions) {
  const Settings settings;
  const Coupling coupling(settings.evolution);
  Tabulated tables(settings);
  for (const auto& row : read_csv("reference/non-sudakov.csv")) {
    const auto form = static_cast<NonSudakovForm>(std::stoi(row.at("ns")));
    const double z = std::stod(row.at("z"));
    const double k = std::stod(row.at("k"));
    const double q = std::stod(row.at("q"));
    const double expected = std::stod(row.at("delta_ns"));
    EXPECT_NEAR(NonSudakov(coupling, form)(z, k, q), expected, 1e-6 * expected);

    tables.physics.non_sudakov = form;
    const auto ln = [](double value) { return static_cast<float>(std::log(value)); };
    const float single = kernels::non_sudakov(tables.physics, static_cast<float>(z), ln(z), ln(k / 2.2),
                                              ln(q / 2.2), tables.physics.alpha_bar(ln(k / 2.2)));
    EXPECT_NEAR(single, expected, 1e-4 * expected) << row.at("ns") << " " << z << " " << k << " " << q;
  }
  EXPECT_EQ(NonSudakov(coupling, NonSudakovForm::running)(0.05, 8, 3), 0);
}

/// Gamma(q), as the step has it.
double tabulated_gamma(const kernels::Physics& physics, double ln_q) {
  const double span = std::log1p(ln_q / physics.soft.distance);
  return span * physics.gamma(static_cast<float>(span));
}

TEST(SudakovTable, MatchesTheFortran) {
  const Tabulated tables(settings_with({"evolution.scheme=updfevolv"}));
  for (const auto& row : read_csv("reference/sudakov.csv")) {
    const double exponent = 2 * integrate([&](double t) { return tabulated_gamma(tables.physics, t); }, 0,
                                          std::log(std::stod(row.at("q")) / 2.2), 16);
    EXPECT_NEAR(std::exp(-exponent), std::stod(row.at("delta_s")), 2e-4);
  }
}

class TableAccuracy : public testing::TestWithParam<std::vector<std::string>> {};

// What matters is the probability at the point that is drawn, so that is what is compared.
TEST_P(TableAccuracy, IsBetterThanOneInTenThousand) {
  const Settings settings = settings_with(GetParam());
  const Tabulated tables(settings);
  const kernels::Physics& physics = tables.physics;
  const Coupling coupling(settings.evolution);
  const auto scale = [&](double t) { return settings.evolution.q0 * std::exp(t); };
  for (const float from : {0.0F, 0.37F, 0.78F, 1.9F, 4.3F, 7.7F}) {
    EXPECT_NEAR(physics.alpha_bar(from) / coupling.alpha_bar(scale(from)), 1, 1e-5);
    if (settings.evolution.scheme == named<Scheme>("standard")) continue;
    const auto survival = [&](const auto& rate) {
      return std::exp(-2 * integrate(rate, from, from + 0.7, 4));
    };
    EXPECT_NEAR(survival([&](double t) { return tabulated_gamma(physics, t); }),
                survival([&](double t) { return soft_gluon_rate(settings.evolution, coupling, scale(t)); }),
                1e-4)
        << from;
    for (const float u : {0.003F, 0.11F, 0.37F, 0.62F, 0.9F, 0.998F}) {
      const float start = from / 3;
      EXPECT_NEAR(std::erfc(physics.gauss_tail_inverse(std::sqrt(physics.gauss_tail(start) - std::log(u)))) /
                      std::erfc(start),
                  u, 1e-4);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Settings, TableAccuracy,
                         testing::Values(Keys{}, Keys{"evolution.scheme=updfevolv"},
                                         Keys{"evolution.scheme=updfevolv", "evolution.q0=1.3",
                                              "evolution.lambda_qcd=0.25", "evolution.splitting=singular"},
                                         Keys{"evolution.q0=0.5", "evolution.lambda_qcd=0.25"},
                                         Keys{"evolution.coupling_loops=1", "evolution.fixed_flavours=6",
                                              "evolution.coupling_scale_factor=0.5"}));

TEST(AxisTable, CountsEdgesLikeABinarySearch) {
  for (const std::vector<double>& edges : {std::vector{0.0},
                                           {-1, 0, 1, 2},
                                           {-3, -2, -1.75, -1.5, -1.25, -1, 0},
                                           {-7, -1, 0.5, 0.625},
                                           {-16, -9, -2, -0.1, -0.098, -0.097, -0.05, 0}}) {
    TableStore store;
    const kernels::Axis axis = store.axis(edges);
    for (int i = -200'000; i < 30'000; ++i) {
      const float value = (static_cast<float>(i) + 0.5F) * 1e-4F;
      ASSERT_EQ(axis.count(value), std::upper_bound(edges.begin(), edges.end(), value) - edges.begin())
          << value;
    }
    EXPECT_EQ(axis.count(0.0F), std::upper_bound(edges.begin(), edges.end(), 0.0) - edges.begin());
  }
}

using Block = kernels::Block<std::uint32_t>;

/// The known answers of Philox4x32-10, from its authors' Random123 library.
void expect_known_answers(const std::function<Block(const Block&, std::uint64_t)>& philox) {
  const auto words = [](const Block& block) { return std::array{block.a, block.b, block.c, block.d}; };
  EXPECT_EQ(words(philox({0, 0, 0, 0}, 0)), words({0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8}));
  EXPECT_EQ(words(philox({~0U, ~0U, ~0U, ~0U}, ~0ULL)),
            words({0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd}));
  EXPECT_EQ(words(philox({0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}, 0x299f31d0a4093822)),
            words({0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1}));
}

TEST(Philox, EverySimdTargetGivesTheKnownAnswers) {
  for (const auto* target : kernels::simd_targets()) expect_known_answers(target->philox);
}

class CurandPhilox : public testing::TestWithParam<BackendKind> {};

TEST_P(CurandPhilox, GivesTheKnownAnswers) {
  SKIP_WITHOUT(GetParam());
  expect_known_answers([&](const Block& counter, std::uint64_t seed) {
    std::array probes = {kernels::Probe{counter, seed, 1, 0, 0, 0, 0}};
    GetParam() == BackendKind::cuda ? kernels::probe_gpu(hardware_of(GetParam()).gpus.front(), probes)
                                    : kernels::probe_host(probes);
    return probes[0].philox;
  });
}

INSTANTIATE_TEST_SUITE_P(On, CurandPhilox, testing::Values(BackendKind::cuda_host, BackendKind::cuda),
                         [](const auto& test) { return identifier(name_of(test.param)); });

}  // namespace
}  // namespace ccfm::test
