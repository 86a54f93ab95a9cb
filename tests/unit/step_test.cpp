// Each sampler of the step against its distribution, signed weights, and the assertions.
#include "kernels/step.hpp"
#include "convolution/species.hpp"
#include "density/evaluator.hpp"
#include "formats/result_file.hpp"
#include "host/reference_channels.hpp"
#include "kernels/cpu_launcher.hpp"
#include "kernels/cuda_launcher.hpp"
#include "results/binning.hpp"
#include "run/merge.hpp"
#include "support.hpp"
#include "tables/model_tables.hpp"

namespace ccfm::test {
namespace {

using kernels::Overestimate;
using OneChain = kernels::Chain<float>;

/// The mean of f over the midpoints of n equal parts of (0, 1).
template <class Function>
double mean_over(int n, const Function& f) {
  double sum = 0;
  for (int i = 0; i < n; ++i) sum += f((static_cast<float>(i) + 0.5F) / static_cast<float>(n));
  return sum / n;
}

/// The model of a run on the coarse grid.
struct StepModel {
  Settings settings;
  Cascade cascade = first_cascade(settings);
  ModelTables tables{cascade};
  std::vector<Tally> tallies;
  kernels::Model model;

  explicit StepModel(const Keys& keys = {})
      : settings(settings_with(keys, settings_with({"run.method=direct"}, coarse({})))) {
    for (const TallyUnits& units : tables.suggested_units())
      tallies.emplace_back(TallyShape(inner_axes(settings), cascade.top_x), units);
    model = tables.model_for(
        std::span<Tally* const>(std::array{&tallies.front(), &tallies.back()}).first(tallies.size()));
  }
};

/// One hard trial per ln q², with a reach of 3.
OneChain chain_at(float ln_k, float ln_q, std::uint32_t species = 0) {
  return {-1, ln_k, ln_q, 1, 8U | 7U << 4 | kernels::SpeciesField::put(species), 0, 0};
}

// A logarithm of exactly 0 would give a chain at the start scale a next scale of 0/0.
TEST(SoftTrials, NeverFiresAtOnce) {
  EXPECT_GT(kernels::exposure_of(1.0F), 0);
  EXPECT_FLOAT_EQ(kernels::exposure_of(1 - 0x1p-24F), 0x1p-24F);
}

TEST(SoftTrials, FiresAtTheRateThatItStates) {
  for (const Keys& keys : {Keys{}, Keys{"evolution.soft_coupling_scale=q", "evolution.z_max=0.999"}}) {
    const StepModel step(keys);
    for (const float from : {0.0F, 0.4F, 3.0F}) {
      const auto trial = [&](float u) {
        return next_soft_trial(step.model.physics, chain_at(0, from), kernels::exposure_of(u));
      };
      for (const float u : {0.01F, 0.3F, 0.9F}) {  // The rate of a survival u is -d ln u / d ln q².
        const double hazard = std::log(1.01 / 0.99) / (2 * (trial(0.99F * u).ln_q - trial(1.01F * u).ln_q));
        EXPECT_NEAR(trial(u).rate / hazard, 1, 2e-3) << from << " " << u;
      }
      EXPECT_NEAR(trial(1 - 1e-7F).ln_q, from, 1e-3);
    }
  }
}

TEST(Proposals, CoverTheirRangesWithTheDensitiesThatTheyState) {
  const StepModel usual;
  const StepModel fixed({"evolution.soft_coupling_scale=q", "evolution.z_max=0.999"});
  const auto expect_covers = [](const auto& draw, double low, double high) {
    EXPECT_NEAR(mean_over(4000, [&](float u) { return draw(u).spread; }), high - low, 1e-4 * (high - low));
    EXPECT_NEAR(mean_over(4000, [&](float u) { return draw(u).spread * std::exp(draw(u).logarithm); }),
                std::exp(high) - std::exp(low), 1e-4);
  };
  for (const float ln_q : {0.2F, 3.0F}) {
    expect_covers([&](float u) { return draw_soft(usual.model.physics, ln_q, u); }, -ln_q, 0);
    expect_covers([&](float u) { return draw_soft(fixed.model.physics, ln_q, u); }, std::log(0.001), 0);
    expect_covers(
        [&](float u) { return draw_hard(usual.model.physics, chain_at(0, ln_q), std::exp(ln_q), u); },
        std::log(1e-5) + 1, std::log1p(-std::exp(-ln_q)));
  }
}

TEST(Flights, HaveHardTrialsAtTheirRateForAsLongAsTheyLast) {
  const StepModel step;
  for (const bool frozen : {false, true}) {
    const auto over_flights = [&](const auto& of) {
      return mean_over(300, [&](float soft) {
        return mean_over(300, [&](float hard) {
          return of(fly(step.model, chain_at(0, 1), {soft, hard, 0, 0, 0, 0}, frozen));
        });
      });
    };
    for (const float limit : {1.2F, 1.45F, 3.0F}) {
      const double trials = over_flights(
          [&](const auto& flight) { return flight.hard.alive() && flight.hard.ln_s < limit ? 1 : 0; });
      EXPECT_NEAR(trials, over_flights([&](const auto& flight) {
                    return 2 * (std::min(flight.chain.ln_s, limit) - 1);
                  }),
                  0.003);
    }
    EXPECT_EQ(over_flights([](const auto& flight) {
                return flight.hard.alive() && flight.chain.alive() ? 1 : 0;
              }) == 0,
              frozen);
  }
}

/// The step's mean weights at one scale: the loss, and the children of each species.
template <class Branch>
std::array<double, 3> mean_weights(const Branch& branch) {
  std::array<double, 3> sums{};
  constexpr int kZ = 600;
  constexpr int kPhi = 40;
  for (int i = 0; i < kZ * kPhi * 5; ++i) {
    const auto middle = [](int part, int parts) {
      return (static_cast<float>(part % parts) + 0.5F) / static_cast<float>(parts);
    };
    const kernels::Branching<float> branching = branch(
        kernels::Uniforms<float>{0, 0, middle(i, kZ), 0, middle(i / kZ, kPhi), middle(i / kZ / kPhi, 5)});
    sums[0] += (1 - branching.parent) / (kZ * kPhi * 5.0);
    sums.at(1 + branching.species) += branching.child / (kZ * kPhi * 5.0);
  }
  return sums;
}

/// The same from the reference's channels, by quadrature in ln(z/y).
std::array<double, 3> integrated_rates(const EvolutionSettings& settings, bool gluon, double k, double q,
                                       bool soft) {
  const Coupling coupling(settings);
  const auto channels = reference::channels_of(settings);
  const double low = std::log(1e-5) + 1;
  const double range = std::log(q / settings.q0 - 1) - low;
  constexpr int kZ = 800;
  constexpr int kPhi = 24;
  std::array<double, 3> sums{};
  for (int i = 0; i < kZ * kPhi; ++i) {
    const int angle = i / kZ;
    const double z = 1 / (1 + std::exp(-low - range * (i % kZ + 0.5) / kZ));
    const double y = 1 - z;
    const double cosine = std::cos(std::numbers::pi * (angle + 0.5) / kPhi);
    const double new_k = std::sqrt(k * k + y * q * (y * q + 2 * k * cosine));
    if (!is_allowed(settings, z, y, k, new_k, y * q)) continue;
    const reference::Vertex v{
        q, z, y, k, new_k, y * y * (k * k + q * (q + 2 * k * cosine)), coupling.alpha_bar(y * q)};
    const double measure = z * y * range / (kZ * kPhi);
    if (soft) sums[0] += measure * v.alpha_bar * loss_rate(channels, gluon, z, y);
    for (const auto& channel : channels)
      sums[channel.to_gluon ? 1 : 2] +=
          channel.from_gluon == gluon && channel.soft == soft ? measure * channel.rate(v) : 0;
  }
  return sums;
}

TEST(Sampler, GivesEachChannelItsRateAndItsLoss) {
  const StepModel step({"evolution.sea=tmd", "evolution.splitting=singular", "evolution.constraint=none",
                        "evolution.kt_cut=0"});
  const kernels::Trial<float> trial{std::log(20.0F / 2.2F), 1};
  for (const std::uint32_t species : {0, 1}) {
    const OneChain chain = chain_at(std::log(6.0F / 2.2F), trial.ln_q, species);
    for (const bool soft : {true, false}) {
      const auto ours = mean_weights([&](const auto& u) {
        return soft ? branch<Overestimate::soft>(step.model.physics, chain, trial, u)
                    : branch<Overestimate::hard>(step.model.physics, chain, trial, u);
      });
      const auto expected = integrated_rates(step.settings.evolution, species == 0, 6, 20, soft);
      for (std::size_t i = 0; i < 3; ++i)
        EXPECT_NEAR(ours[i], expected[i], 5e-4 * expected[i]) << species << soft << i;
    }
  }
}

struct NegativeChannel : kernels::Channel<kernels::Kind::gluon, kernels::Kind::quark, Overestimate::soft, 4> {
  CCFM_OF_VERTEX rate(const kernels::Vertex<Real>& v) { return -v.y; }
  CCFM_OF_VERTEX loss(const kernels::Vertex<Real>& v) { return -v.z; }
};

TEST(Sampler, TakesANewChannelOfEitherSign) {
  const StepModel step({"evolution.constraint=none", "evolution.kt_cut=0"});
  const auto with = [&]<class List>(List /*channels*/) {
    return mean_weights([&](const auto& u) {
      return kernels::branch_by<Overestimate::soft, List>(step.model.physics, chain_at(1, std::log(4.0F)),
                                                          {std::log(4.0F), 1}, u);
    });
  };
  const auto plain = with(kernels::ChannelList<kernels::GluonSoft>{});
  const auto both = with(kernels::ChannelList<kernels::GluonSoft, NegativeChannel>{});
  EXPECT_NEAR(both[0] - plain[0], -0.75 * 0.75 / 2, 1e-5);
  EXPECT_NEAR(both[1], plain[1], 1e-6);
  EXPECT_NEAR(both[2], -(1 - 0.25 * 0.25) / 2, 1e-5);
}

TEST(Windows, KeepTheExpectedWeightOfBothChains) {
  for (const float weighted_importance : {0.05F, 0.4F, 3.0F, 500.0F}) {
    const kernels::Candidate<float> a{{-1, 0, 0, 2, 0, 0, 0}, weighted_importance};
    const kernels::Candidate<float> b{{-2, 0, 0, -5, 0, 0, 0}, 1.5F * weighted_importance};
    for (const bool frozen : {false, true}) {
      for (const auto& wanted : {a, b}) {
        const double weight = mean_over(100'000, [&](float u) {
          const OneChain chain = apply_window(either(a, b, u), u, frozen);
          const auto copies = static_cast<float>(frozen ? 1 : 1 + kernels::CopiesField::get(chain.count));
          return chain.ln_x == wanted.chain.ln_x ? chain.weight * copies : 0;
        });
        EXPECT_NEAR(weight / wanted.chain.weight, 1, 1e-3) << weighted_importance;
      }
    }
  }
}

TEST(Source, HasTheMomentsOfItsDistributions) {
  const StepModel step({"start.form=standard", "start.A=[1, -1, 3, 0, 0, 0]", "evolution.intrinsic_kt2=3"});
  const auto mean_of = [](const kernels::WeightedDistribution& distribution, const auto& f) {
    return mean_over(100'000, [&](float u) { return distribution(u).weight * f(distribution(u).value); });
  };
  EXPECT_NEAR(mean_of(step.model.source.ln_k, [](double /*ln_k*/) { return 1; }), 1, 1e-4);
  EXPECT_NEAR(mean_of(step.model.source.ln_k, [](double ln_k) { return 2.2 * 2.2 * std::exp(2 * ln_k); }), 3,
              1e-3);
  EXPECT_NEAR(mean_of(step.model.source.root_x, [](double root) { return std::exp(-root * root); }), 0.2,
              1e-4);
}

/// The sums of a model, through the launcher of a back end.
Tally tally_of(const StepModel& step, BackendKind backend) {
  Tally tally = step.tallies.front();
  const ChainRange range{1, {}, 0, 20'000};
  Effort effort;
  if (backend == BackendKind::cuda_host) {
    const kernels::CudaSetup setup{
        step.model, [&](const void* array) { return step.tables.store().bytes_at(array); }, {0, 2}, {}};
    const auto launcher = kernels::make_host_launcher(setup);
    for (std::uint32_t batch = 0; batch < kBatches; ++batch)
      launcher->feed(range.seed, batch, range.serials(batch));
    launcher->seal();
    launcher->fetch();
    for (std::uint32_t batch = 0; batch < kBatches; ++batch) tally.drain(batch, launcher->cells(batch));
    return tally;
  }
  std::vector<Cell> cells(tally.shape().cells());
  kernels::CpuLauncher launcher(*kernels::simd_targets().back());
  for (std::uint32_t batch = 0; batch < kBatches; ++batch) {
    launcher.run(step.model, range.seed, batch, range.serials(batch), cells.data(), effort);
    tally.drain(batch, std::span(cells));
  }
  return tally;
}

class StepOn : public testing::TestWithParam<BackendKind> {
 protected:
  void SetUp() override { SKIP_WITHOUT(GetParam()); }
};

TEST_P(StepOn, ANegativeStartGivesTheNegativeOfEverything) {
  StepModel step({"evolution.normalise=false"});
  ResultData plus = run(step.settings, 20'000);
  ResultData minus = plus;
  plus.cascades[0].tallies[0] = tally_of(step, GetParam());
  const kernels::Table& density = step.model.source.ln_k.density;
  for (auto& segment : std::span(const_cast<kernels::Segment<float>*>(density.segments),
                                 static_cast<std::size_t>(density.last) + 1))
    segment = {-segment.value, -segment.slope};
  minus.cascades[0].tallies[0] = tally_of(step, GetParam());
  plus.species = species_of(plus, {true});
  minus.species = species_of(minus, {true});
  const Scratch scratch;
  save_result(minus, scratch / "minus.h5");
  minus = load_result(scratch / "minus.h5", true);

  const StartSettings start = settings_with({"start.form=standard", "start.A=[1, 0.1, 3, 0, 0, 0]"}).start;
  const std::size_t bin = plus.axes.index(3, 3, 3);
  EXPECT_GT(plus.species[0].value[bin], 0);
  EXPECT_EQ(minus.species[0].value[bin], -plus.species[0].value[bin]);
  EXPECT_EQ(minus.species[0].error, plus.species[0].error);
  EXPECT_EQ(fold(minus, start).species[0].value[bin], -fold(plus, start).species[0].value[bin]);
  const Interpolated up = Evaluator(fold(plus, start), Parton::gluon).estimate({0.03, 17, 30});
  const Interpolated down = Evaluator(fold(minus, start), Parton::gluon).estimate({0.03, 17, 30});
  EXPECT_NEAR(down.value / up.value, -1, 0.05);
  EXPECT_NEAR(down.monte_carlo_error / up.monte_carlo_error, 1, 0.3);

  minus.streams[0].seed = 2;
  Merger merger;
  merger.add(plus, "plus");
  merger.add(minus, "minus");
  EXPECT_EQ(merger.finish(ignore, false).species[0].value, std::vector<double>(plus.axes.bins()));
}

TEST_P(StepOn, ABrokenAssumptionStopsATestBuild) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  StepModel slow;
  slow.model.physics.soft.strength[0] *= 0.9F;
  EXPECT_DEATH(tally_of(slow, GetParam()), "the step assumes .*lost < 1");
  StepModel narrow;
  narrow.model.grid.nk /= 2;
  EXPECT_DEATH(tally_of(narrow, GetParam()), "the step assumes .*grid.nk");
}

INSTANTIATE_TEST_SUITE_P(Each, StepOn, testing::Values(BackendKind::cpu, BackendKind::cuda_host),
                         [](const auto& test) { return identifier(name_of(test.param)); });

}  // namespace
}  // namespace ccfm::test
