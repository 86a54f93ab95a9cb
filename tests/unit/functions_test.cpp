// The physics functions, and the tables that the step reads.
#include "kernels/branching.hpp"
#include "kernels/cpu_launcher.hpp"
#include "kernels/cuda_launcher.hpp"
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

  explicit Tabulated(const Settings& settings)
      : physics(tabulate_physics(settings, make_cascade(settings, {Parton::gluon}), store)) {}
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

TEST(SudakovTable, MatchesTheFortran) {
  const Tabulated tables(settings_with({"evolution.scheme=updfevolv"}));
  for (const auto& row : read_csv("reference/sudakov.csv")) {
    EXPECT_NEAR(std::exp(-tables.physics.sudakov(static_cast<float>(std::log(std::stod(row.at("q")) / 2.2)))),
                std::stod(row.at("delta_s")), 2e-4);
  }
}

/// The exact integrals behind the tables of one configuration.
class ExactRates {
 public:
  explicit ExactRates(const Settings& settings) : evolution_(settings.evolution), coupling_(evolution_) {}

  [[nodiscard]] double alpha_bar(double t) const { return coupling_.alpha_bar(scale(t)); }
  [[nodiscard]] double cdf(double t) const {
    return integrate(
        [&](double u) {
          return evolution_.scheme == Scheme::updfevolv ? coupling_.a1(scale(u)) : alpha_bar(u);
        },
        0, t, 48);
  }
  [[nodiscard]] double rate(double t) const {
    if (evolution_.scheme == Scheme::updfevolv) return soft_gluon_rate(evolution_, coupling_, scale(t));
    return evolution_.soft_coupling_scale == SoftScale::q
               ? -alpha_bar(t) * std::log(min_y(evolution_, scale(t)))
               : cdf(t);
  }
  [[nodiscard]] double exponent(double from, double to) const {
    return 2 * integrate([&](double t) { return rate(t); }, from, to, 12);
  }

 private:
  [[nodiscard]] double scale(double t) const { return evolution_.q0 * std::exp(t); }
  EvolutionSettings evolution_;
  Coupling coupling_;
};

class TableAccuracy : public testing::TestWithParam<std::vector<std::string>> {};

// What matters is the probability at the point that is drawn, so that is what is compared.
TEST_P(TableAccuracy, IsBetterThanOneInTenThousand) {
  const Settings settings = settings_with(GetParam());
  const Tabulated tables(settings);
  const kernels::Physics& physics = tables.physics;
  const ExactRates exact(settings);
  for (const float from : {0.0F, 0.37F, 1.9F, 4.3F, 7.7F}) {
    EXPECT_NEAR(physics.alpha_bar(from) / exact.alpha_bar(from), 1, 1e-4);
    for (const float u : {0.003F, 0.11F, 0.37F, 0.62F, 0.9F, 0.998F}) {
      const float to = physics.sudakov_inverse(std::sqrt(physics.sudakov(from) - std::log(u)));
      if (to < ln_top_scale(settings) - 0.05)
        EXPECT_NEAR(std::exp(-exact.exponent(from, to)), u, 1e-4) << from;
      const float q = from + 0.3F;
      EXPECT_NEAR(exact.cdf(physics.soft_cdf_inverse(u * physics.soft_cdf(q))) / exact.cdf(q), u, 1e-4) << q;
      if (settings.evolution.scheme == Scheme::standard) continue;
      const float start = from / 3;
      EXPECT_NEAR(std::erfc(physics.gauss_tail_inverse(std::sqrt(physics.gauss_tail(start) - std::log(u)))) /
                      std::erfc(start),
                  u, 1e-4);
      const double a1 = Coupling(settings.evolution).a1(settings.evolution.q0 * std::exp(q));
      EXPECT_NEAR(physics.soft_weight(q) * exact.rate(q) * a1 / (q * exact.cdf(q)), 1, 1e-4);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Settings, TableAccuracy,
                         testing::Values(Keys{}, Keys{"evolution.scheme=updfevolv"},
                                         Keys{"evolution.scheme=updfevolv", "evolution.q0=1.3",
                                              "evolution.lambda_qcd=0.25", "evolution.splitting=singular"},
                                         Keys{"evolution.q0=0.5", "evolution.lambda_qcd=0.25"},
                                         Keys{"evolution.soft_coupling_scale=q", "evolution.z_max=0.99999"}));

TEST(AxisTable, CountsEdgesLikeABinarySearch) {
  for (const std::vector<double>& edges :
       {std::vector{0.0}, {-1, 0, 1, 2}, {-16, -9, -2, -0.1, -0.098, -0.097, -0.05, 0}}) {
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
  const kernels::CudaSetup setup{
      {}, {}, 1, GetParam() == BackendKind::cuda ? hardware_of(GetParam()).gpus.front() : 0, 1};
  const auto launcher = GetParam() == BackendKind::cuda ? kernels::make_gpu_launcher(setup)
                                                        : kernels::make_host_launcher(setup);
  expect_known_answers(
      [&](const Block& counter, std::uint64_t seed) { return launcher->philox(counter, seed); });
}

INSTANTIATE_TEST_SUITE_P(On, CurandPhilox, testing::Values(BackendKind::cuda_host, BackendKind::cuda),
                         [](const auto& test) { return identifier(name_of(test.param)); });

}  // namespace
}  // namespace ccfm::test
