// Densities that are evolved as a kernel and folded, against direct evolution.
#include "convolution/species.hpp"
#include "formats/config_file.hpp"
#include "formats/result_file.hpp"
#include "run/merge.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

Settings density_with(Keys keys) {
  keys.insert(keys.begin(), {"start.form=standard", "start.A=[2, 0.2, 5, 0, 0, 0]",
                             R"(start.parton=["gluon", "u_valence", "d_valence"])"});
  return settings_with(keys, coarse({}));
}

TEST(ThroughAKernel, MeetsTheTablesOfDirectEvolution) {
  for (const std::string name : {"updfevolv-density", "standard-valence"}) {
    const ResultData result = run(load_config(data_path("reference/" + name + ".toml"), ignore), 500'000);
    EXPECT_EQ(result.cascades.front().layout.is_folded, !result.is_kernel(result.species.front().parton));
    expect_table(result, name);
  }
}

class BothMethods : public testing::TestWithParam<Keys> {};

TEST_P(BothMethods, AgreeInEverySpecies) {
  const Settings settings = density_with(GetParam());
  const ResultData folded = run(settings, 100'000);
  for (const CascadeSums& cascade : folded.cascades) EXPECT_TRUE(cascade.layout.is_folded);
  expect_agreement(folded,
                   run(settings_with({"run.method=direct"}, settings), 1'000'000, BackendKind::cpu, 2), 20);
}

INSTANTIATE_TEST_SUITE_P(With, BothMethods,
                         testing::Values(Keys{"evolution.sea=tmd", "start.factor=3"},
                                         Keys{"evolution.scheme=updfevolv", "evolution.start_scale=3"},
                                         Keys{"evolution.sea=collinear", R"(start.parton=["gluon", "sea"])",
                                              "evolution.normalise=false", "start.factor=2"},
                                         Keys{"evolution.scale_rule=last-emission",
                                              "start.A=[1, 0, 0.5, 0, 0, 0]"},
                                         Keys{"evolution.ordering=one-loop", "evolution.kt_cut=0",
                                              "start.A=[1, 0.5, 10, 0, 0, 0]"}));

TEST(ThroughAKernel, IsLeftOutWhereAFoldIsNotExact) {
  const auto gluon_is_folded = [](const Keys& keys) {
    return density_with(keys).cascades().front().is_folded;
  };
  EXPECT_FALSE(gluon_is_folded({"start.form=saturation", "start.A=[1, 29, 0.28, 3e-4, 0.2, 0]"}));
  EXPECT_FALSE(gluon_is_folded({"evolution.scheme=updfevolv", "evolution.ordering=one-loop"}));
  EXPECT_TRUE(
      gluon_is_folded({"evolution.scheme=updfevolv", "evolution.ordering=one-loop", "run.method=fold"}));
}

// The grid's edges are among those of the tallies, and the same seed gives the same chains.
TEST(ThroughAKernel, FinerTalliesChangeNothing) {
  constexpr std::size_t kParts = 8;
  for (const char* start : {"start.A=[1, 0.5, 10, 0, 0, 0]", "start.A=[1, 0, 0.5, 0, 0, 0]"}) {
    Settings settings = density_with({start, "start.parton=gluon"});
    settings.grid.x_edges.reset();
    const ResultData usual = run(settings, 200'000);
    std::vector<double>& edges = settings.grid.x_edges.emplace(1, usual.axes.x_edges.front());
    for (std::size_t i = 0; i < usual.axes.nx() * kParts; ++i)
      edges.push_back(std::min(edges.back() * std::exp(usual.axes.ln_x_width(i / kParts) / kParts), 1.0));
    edges.back() = 1;
    const ResultData fine = run(settings, 200'000);
    for (std::size_t bin = 0; bin < usual.axes.bins(); ++bin) {
      const auto [ip, ik, ix] = usual.axes.place(bin);
      const double value = usual.species[0].value[bin];
      if (usual.axes.x_edges[ix] > 0.7 || !(usual.species[0].error[bin] < 0.02 * value)) continue;
      const double* parts = &fine.species[0].value[fine.axes.index(ip, ik, ix * kParts)];
      EXPECT_NEAR(std::accumulate(parts, parts + kParts, 0.0) / kParts / value, 1,
                  usual.axes.x_edges[ix] < 0.09 ? 1e-3 : 1e-2)
          << start << ", bin " << ip << " " << ik << " " << ix;
    }
  }
}

TEST(ThroughAKernel, KeepsItSoThatItMergesResumesAndFoldsAgain) {
  const Scratch scratch;
  Settings settings = density_with({"evolution.sea=tmd", "start.factor=3", "run.chains=20000"});
  const ResultData whole = run(settings, 20'000);
  save_result(run(settings, 7'001), scratch / "part.h5");
  expect_same_bits(whole, evolve(settings, {hardware_of(BackendKind::cpu), nullptr, {}, {}},
                                 load_result(scratch / "part.h5"))
                              .result);

  const ResultData again = fold(whole, settings.start);
  expect_same_bits(whole, again);
  EXPECT_EQ(again.settings.start.factor, 3);
  const Settings other =
      density_with({"evolution.sea=tmd", "start.A=[1, 0, 8, 0, 0, 0]", "start.parton=gluon"});
  const ResultData refolded = fold(whole, other.start);
  EXPECT_EQ(refolded.at(Parton::d_valence).value, whole.at(Parton::d_valence).value);
  expect_agreement(refolded, run(other, 20'000, BackendKind::cpu, 2), 20);

  Merger merger;
  for (const std::uint32_t index : {2, 0, 1}) {
    settings.run.shard = {index, 3};
    merger.add(run(settings, 20'000), "shard");
  }
  expect_same_bits(whole, merger.finish(ignore, false));
}

TEST(ThroughAKernel, ADirectRunOfTheLastReleaseStaysDirect) {
  const ResultData old = load_result(data_path("format-2/direct.h5"));
  EXPECT_EQ(old.settings.run.method, Method::direct);
  Settings settings = settings_with({"run.method=auto", "run.chains=9000"}, old.settings);
  check_continues(settings, old, "old");
  const ResultData resumed = evolve(settings, {hardware_of(BackendKind::cpu), nullptr, {}, {}}, old).result;
  EXPECT_FALSE(resumed.cascades.front().layout.is_folded);

  const ResultData fresh = run(settings, 1000, BackendKind::cpu, 2);
  Merger merger;
  merger.add(old, "old");
  expect_error([&] { merger.add(fresh, "new"); }, {R"(run.method = "direct")"});
  expect_error([&] { check_continues(settings_with({"run.method=direct"}, fresh.settings), fresh, "new"); },
               {"run.method"});
}

TEST(ThroughAKernel, AStoredOneFoldsToItsValuesAndResumes) {
  const ResultData stored = load_result(data_path("format-3/through-kernel.h5"), true);
  const ResultData again = fold(stored, stored.settings.start);
  const Settings longer = settings_with({"run.chains=3000"}, stored.settings);
  const ResultData resumed = evolve(longer, {hardware_of(BackendKind::cpu), nullptr, {}, {}}, stored).result;
  EXPECT_EQ(resumed.chains(), 3000);
  for (const Parton parton : {Parton::gluon, Parton::u_valence}) {
    const Species& own = stored.at(parton);
    ASSERT_GT(own.value.back(), 0);
    EXPECT_NEAR(again.at(parton).value.back() / own.value.back(), 1, 1e-5);
    EXPECT_NEAR(resumed.at(parton).value.back(), own.value.back(), 3 * own.error.back());
  }
}

TEST(ThroughAKernel, HasPullsOfUnitWidthBetweenSeeds) {
  for (const char* scheme : {"evolution.scheme=standard", "evolution.scheme=updfevolv"}) {
    const Settings settings = density_with({scheme, "start.parton=gluon"});
    Comparison total;
    for (std::uint64_t seed = 0; seed < 24; seed += 2) {
      const Comparison one = compare(run(settings, 30'000, BackendKind::cpu, seed),
                                     run(settings, 30'000, BackendKind::cpu, seed + 1))
                                 .front();
      total.chi2 += one.chi2;
      total.bins += one.bins;
    }
    EXPECT_NEAR(std::sqrt(total.chi2_per_bin()), 1, 0.15) << scheme;
  }
}

}  // namespace
}  // namespace ccfm::test
