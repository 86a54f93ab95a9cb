// The evolved densities: against the reference tables, and one back end against another.
#include "formats/config_file.hpp"
#include "kernels/cpu_launcher.hpp"
#include "results/precision.hpp"
#include "results/sample_size.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

class ReferenceTable : public testing::TestWithParam<std::tuple<const char*, BackendKind>> {};

TEST_P(ReferenceTable, IsMet) {
  const auto [name, backend] = GetParam();
  SKIP_WITHOUT(backend);
  Settings settings = load_config(data_path(fmt::format("reference/{}.toml", name)), ignore);
  settings.run.method = Method::direct;
  const bool slow = backend == BackendKind::reference || backend == BackendKind::cuda_host;
  if (backend == BackendKind::reference && !std::string_view(name).ends_with("manual")) {
    SKIP_UNLESS_LONG();  // The cpu back end meets every table, and OptionPairs compares the two.
  }
  // The slow back ends are spared the slices above the table's. With last-emission, those affect the others.
  if (slow && settings.evolution.scale_rule == ScaleRule::first_crossing) {
    settings.grid.p = make_axes(settings).p;
    settings.grid.p->resize(std::stoul(read_csv(fmt::format("reference/{}.csv", name)).back().at("p_index")) +
                            1);
  }
  const std::uint64_t for_gluons = settings.evolution.scheme == named<Scheme>("standard") ? 100'000 : 200'000;
  const std::uint64_t on_reference = settings.start.valence_only() ? 1'000'000 : for_gluons;
  const std::uint64_t on_host = settings.evolution.sea == Sea::off ? 400'000 : 900'000;
  expect_table(
      run(settings, backend == BackendKind::reference ? on_reference : (slow ? on_host : 2'000'000), backend),
      name);
}

INSTANTIATE_TEST_SUITE_P(
    Each, ReferenceTable,
    testing::Combine(testing::Values("standard-manual", "standard-last-emission", "standard-sea",
                                     "standard-valence", "updfevolv-manual", "updfevolv-no-constraint",
                                     "updfevolv-one-loop", "updfevolv-running", "updfevolv-singular",
                                     "updfevolv-density", "updfevolv-saturation"),
                     testing::Values(BackendKind::cpu, BackendKind::cuda_host, BackendKind::reference,
                                     BackendKind::cuda)),
    [](const auto& test) {
      return identifier(std::get<0>(test.param) + ("_" + name_of(std::get<1>(test.param))));
    });

class OtherSettings : public testing::TestWithParam<Keys> {};

TEST_P(OtherSettings, CpuAgreesWithTheReference) {
  const Settings settings = settings_with(GetParam(), settings_with({"run.method=direct"}, coarse({})));
  if (settings.start.partons == StartSettings{}.partons && !settings.start.form) {
    SKIP_UNLESS_LONG();  // OptionPairs has every option for this start.
  }
  expect_agreement(run(settings, 1'500'000), run(settings, 200'000, BackendKind::reference), 50);
}

// Between them, these use every option that the reference tables leave out.
INSTANTIATE_TEST_SUITE_P(
    Each, OtherSettings,
    testing::Values(Keys{"evolution.splitting=singular", "evolution.non_sudakov=singular",
                         "evolution.constraint=ldc", "evolution.q0=1.2", "evolution.normalise=false"},
                    Keys{"evolution.non_sudakov=running", "evolution.hard_coupling_scale=q",
                         "evolution.constraint=bfkl", "evolution.kt_cut=1", "evolution.start_scale=4"},
                    Keys{"evolution.soft_coupling_scale=q", "evolution.constraint=none", "evolution.kt_cut=0",
                         "evolution.intrinsic_kt2=0.5", "evolution.coupling_loops=1"},
                    Keys{"evolution.ordering=one-loop", "evolution.alpha_s=0.118", "evolution.kt_cut=3",
                         "evolution.sea=tmd", "evolution.sea_flavours=5"},
                    Keys{"evolution.sea=tmd", "start.parton=sea", "evolution.scale_rule=last-emission",
                         "evolution.start_scale=4", "evolution.normalise=false"},
                    Keys{"evolution.sea=collinear", R"(start.parton=["gluon", "sea", "d_valence"])",
                         "start.form=standard", "start.A=[2, 0.3, 3, 1.5, 0.2, 0.1]",
                         "evolution.coupling_scale_factor=0.5"},
                    Keys{"start.form=saturation", "start.A=[1, 74.78, 0.277, 4.1e-5, 0.2, 4.2]",
                         "evolution.soft_coupling_scale=q", "evolution.z_max=0.99"},
                    Keys{"evolution.scheme=updfevolv", "evolution.normalise=false", "evolution.start_scale=3",
                         "evolution.kt_cut=1.5", "evolution.hard_coupling_scale=q"},
                    Keys{"evolution.scheme=updfevolv", "evolution.ordering=one-loop",
                         "evolution.splitting=singular", "evolution.normalise=false",
                         "evolution.start_scale=1"},
                    Keys{"evolution.scheme=updfevolv", R"(start.parton=["gluon", "u_valence"])",
                         "evolution.q0=3", "evolution.coupling_scale_factor=2",
                         "evolution.constraint=bfkl"}));

class EachScheme : public testing::TestWithParam<const char*> {
 protected:
  [[nodiscard]] static Settings settings() {
    return settings_with({std::string("evolution.scheme=") + GetParam()});
  }
};

TEST_P(EachScheme, SmallXAgreesWithTheReference) {
  SKIP_UNLESS_LONG();  // The tables reach these x too.
  Settings small_x = settings();
  small_x.grid.x_edges = {{1e-7, 1e-6, 1e-5, 1e-4, 1e-3}};
  small_x.grid.kt2_edges = {{4.84, 15, 50, 200, 1000, 1e4}};
  small_x.grid.p = {{5, 10, 20, 40, 80}};
  expect_agreement(run(small_x, 5'000'000), run(small_x, 1'500'000, BackendKind::reference), 60);
}

TEST_P(EachScheme, EverySimdTargetAndCudaBackEndAgree) {
  const Settings grid = coarse(settings());
  const ResultData base = run(grid, 1'000'000);
  for (const auto* target : kernels::simd_targets()) {
    fmt::print("target {}: ", target->name);
    expect_agreement(base, run(grid, 300'000, hardware_of(BackendKind::cpu, 0, target->name), 2), 120);
  }
  for (const BackendKind backend : {BackendKind::cuda_host, BackendKind::cuda}) {
    if (why_unavailable(backend).empty()) expect_agreement(base, run(grid, 300'000, backend, 3), 120);
  }
}

TEST_P(EachScheme, PullsBetweenTwoSeedsHaveUnitWidth) {
  const ResultData a = run(settings(), 1'000'000, BackendKind::cpu, 1);
  const ResultData b = run(settings(), 1'000'000, BackendKind::cpu, 2);
  const auto bins = region_bins(a.settings, a.axes);
  double squares = 0;
  for (const std::size_t bin : bins) {
    squares += std::pow((a.species[0].value[bin] - b.species[0].value[bin]) /
                            std::hypot(a.species[0].error[bin], b.species[0].error[bin]),
                        2);
  }
  const double width = std::sqrt(squares / static_cast<double>(bins.size()));
  fmt::print("width {:.3f} in {} bins\n", width, bins.size());
  EXPECT_GT(width, 0.8);
  EXPECT_LT(width, 1.25);
}

INSTANTIATE_TEST_SUITE_P(In, EachScheme, testing::Values("standard", "updfevolv"),
                         [](const auto& test) { return test.param; });

class EachBackend : public testing::TestWithParam<BackendKind> {
 protected:
  void SetUp() override { SKIP_WITHOUT(GetParam()); }
};

TEST_P(EachBackend, StatedErrorsMatchTheScatterBetweenSeeds) {
  constexpr std::size_t kSeeds = 24;
  std::vector<Species> runs(kSeeds);
  for (std::size_t seed = 0; seed < kSeeds; ++seed)
    runs[seed] = run(coarse({}), 15'000, GetParam(), 100 + seed).species[0];
  double ratios = 0;
  double bins = 0;
  for (std::size_t bin = 0; bin < runs[0].value.size(); ++bin) {
    double mean = 0;
    double stated = 0;
    double scatter = 0;
    for (const Species& one : runs) mean += one.value[bin] / kSeeds;
    for (const Species& one : runs) {
      stated += std::pow(one.error[bin], 2) / kSeeds;
      scatter += std::pow(one.value[bin] - mean, 2) / (kSeeds - 1);
    }
    if (stated >= std::pow(0.2 * mean, 2)) continue;
    ratios += scatter / stated;
    ++bins;
  }
  EXPECT_GT(bins, 100);
  EXPECT_NEAR(std::sqrt(ratios / bins), 1, 0.1);
}

TEST_P(EachBackend, ThreadsDoNotChangeTheBits) {
  const Settings settings =
      settings_with({"evolution.sea=tmd", R"(start.parton=["gluon", "u_valence"])"}, coarse({}));
  const ResultData one = run(settings, 20'011, hardware_of(GetParam(), 1));
  for (const std::size_t threads : {2, 3, 7})
    expect_same_bits(one, run(settings, 20'011, hardware_of(GetParam(), threads)));
  EXPECT_NE(one.species[0].value, run(settings, 20'011, GetParam(), 2).species[0].value);
}

TEST_P(EachBackend, LimitsOnWorkAndStackLoseNoWeight) {
  if (GetParam() == BackendKind::reference) GTEST_SKIP() << "the reference has no such limits";
  const Settings settings = settings_with({"evolution.normalise=false"}, coarse({}));
  Hardware tight = hardware_of(GetParam(), 2);
  tight.work_limit = 20;
  tight.stack_limit = 3;
  const ResultData limited = run(settings, 1'000'000, tight);
  EXPECT_GT(limited.effort.frozen_steps, limited.effort.steps / 10);
  expect_agreement(limited, run(settings, 1'000'000, BackendKind::cpu, 2), 120);

  Hardware alone = tight;
  alone.threads = 3;
  expect_same_bits(run(settings, 50'001, tight), run(settings, 50'001, alone));
}

INSTANTIATE_TEST_SUITE_P(On, EachBackend,
                         testing::Values(BackendKind::cpu, BackendKind::cuda_host, BackendKind::reference,
                                         BackendKind::cuda),
                         [](const auto& test) { return identifier(name_of(test.param)); });

TEST(Region, IsTheBenchmarks) {
  const Settings settings = settings_with({"evolution.scheme=updfevolv"});
  EXPECT_EQ(region_bins(settings, make_axes(settings)).size(), 12'969);
}

TEST(SampleSize, IsReportedAsSmallWhereWeightsExplodeAndNowhereElse) {
  EXPECT_TRUE(sample_size_warnings(run({}, 300'000)).empty());
  const auto warnings = sample_size_warnings(run(settings_with({"evolution.scheme=updfevolv"}), 300'000));
  ASSERT_EQ(warnings.size(), 1);
  EXPECT_GT(std::stod(warnings[0].substr(warnings[0].find("p = ") + 4)), 1000);
}

}  // namespace
}  // namespace ccfm::test
