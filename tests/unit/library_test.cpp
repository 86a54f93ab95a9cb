// The public C++ and C interfaces.
#include <future>

#include "ccfm/ccfm.h"
#include "ccfm/ccfm.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

constexpr Parameters kA = {0.421, 0.187, 6, 0, 0, 0};

Config small_run() {
  return Config().set("run.chains", 3e4).set("run.backend", "cpu").set("grid.p", {5, 20, 50});
}

TEST(Library, FoldsSavesLoadsAndMerges) {
  const Scratch scratch;
  const Result kernel = evolve(small_run().set("evolution.scheme", "updfevolv"));
  const Result by_parameters = Kernel(kernel).fold(kA);
  const Result by_function =
      Kernel(kernel).fold([](double x) { return 5 * 0.421 * std::pow(x, -0.187) * std::pow(1 - x, 6); });
  by_function.save(scratch / "density.h5");
  const Result loaded = Result::load(scratch / "density.h5");
  EXPECT_NEAR(Density(loaded)(0.01, 20, 30) / Density(by_parameters)(0.01, 20, 30), 1, 1e-5);
  EXPECT_NE(by_parameters.config().to_toml().find("A = [0.421"), std::string::npos);
  expect_error([&] { Kernel{loaded}; }, {"not a kernel"});
  expect_error([&] { Density(loaded, Parton::sea); }, {"no sea"});
  EXPECT_EQ(merge(std::array{kernel, evolve(kernel.config().set("run.seed", 2))}).chains(), 60'000);
}

TEST(Library, ChecksValuesAtOnceAndCombinationsWhenUsed) {
  expect_error([] { Config().set("evolution.q", 2); }, {"q0"});
  Config config = small_run().set("start.form", "standard");
  expect_error([&] { evolve(config); }, {"A1"});
  EXPECT_EQ(evolve(config.set("start.A", "[1, 0, 3, 0, 0, 0]")).chains(), 30'000);
}

TEST(Library, SetsValuesOfEachTypeAndResetsThem) {
  Config config;
  config.set("evolution.normalise", false).set("run.seed", (std::uint64_t{1} << 60) + 1).set("grid.p", {7});
  const std::string form = "standard";
  config.set("start.form", form).set("start.A", kA).set("start.intrinsic_kt2", 0.1 + 0.2);
  for (const char* line : {"normalise = false", "seed = 1152921504606846977", "p = [7.0]",
                           "A = [0.421, 0.187, 6.0, 0.0, 0.0, 0.0]", "intrinsic_kt2 = 0.30000000000000004"})
    EXPECT_NE(config.to_toml().find(line), std::string::npos) << line;
  for (const char* key :
       {"evolution.normalise", "run.seed", "grid.p", "start.form", "start.A", "start.intrinsic_kt2"})
    config.reset(key);
  EXPECT_EQ(config.to_toml(), Config().to_toml());
  expect_error([&] { config.reset("run.sede"); }, {"did you mean 'seed'"});
}

TEST(Library, GivesTheSameConfigurationBeforeAndAfterAFile) {
  const Scratch scratch;
  EXPECT_TRUE(evolve(small_run().set("run.precision", 0.5)).complete());
  const Result result = evolve(small_run());
  result.save(scratch / "kernel.h5");
  EXPECT_EQ(result.config().set("evolution.q0", 3).to_toml(),
            Result::load(scratch / "kernel.h5").config().set("evolution.q0", 3).to_toml());
}

TEST(Library, NeverWritesAFileThatWouldNotOpen) {
  const Scratch scratch;
  const Result folded = Kernel(evolve(small_run())).fold({1e10, 0, 3, 0, 0, 0});
  expect_error([&] { folded.save(scratch / "huge.h5"); }, {"huge.h5", "start.A"});
  EXPECT_FALSE(std::filesystem::exists(scratch / "huge.h5"));
}

TEST(Library, ReportsProgressAndCanBeCancelled) {
  Progress last;
  const Result result = evolve(small_run().set("run.chains", 1e13),
                               {1, [&](const Progress& progress) { return (last = progress, false); }});
  EXPECT_FALSE(result.complete());
  EXPECT_EQ(result.chains(), last.chains);
  EXPECT_EQ(last.target, 10'000'000'000'000);
  EXPECT_GT(last.seconds_left, 0);
  EXPECT_GT(Density(result)(0.01, 20, 30), 0);
}

TEST(Library, LeavesTheCallersArithmeticAlone) {
  evolve(small_run(), {1, {}});
  const volatile double least_normal = std::numeric_limits<double>::min();
  EXPECT_GT(least_normal / 2, 0);
}

TEST(Library, ThreadsEvolveSaveLoadAndEvaluateAtOnce) {
  const Density shared(evolve(small_run()));
  const auto work = [&] {
    const Scratch scratch;
    evolve(small_run(), {1, {}}).save(scratch / "own.h5");
    const Density own(Result::load(scratch / "own.h5"));
    bool same = true;
    for (int i = 1; i < 2000; ++i)
      same = same && shared.estimate(i * 1e-4, 20, 30).error == own.estimate(i * 1e-4, 20, 30).error;
    return same;
  };
  auto other = std::async(std::launch::async, work);
  EXPECT_TRUE(work());
  EXPECT_TRUE(other.get());
}

TEST(CInterface, GivesCodesAndMessages) {
  ccfm_config* config = nullptr;
  ccfm_result* result = nullptr;
  EXPECT_EQ(ccfm_result_load("/no/such.h5", &result), CCFM_IO);
  EXPECT_NE(std::string(ccfm_last_error()).find("/no/such.h5"), std::string::npos);
  EXPECT_EQ(ccfm_evolve(nullptr, 0, nullptr, nullptr, &result), CCFM_INVALID_INPUT);
  ASSERT_EQ(ccfm_config_new(&config), CCFM_OK);
  EXPECT_EQ(ccfm_config_set(config, "evolution.q0", "-1"), CCFM_INVALID_INPUT);
  ASSERT_EQ(ccfm_config_set(config, "run.chains", "1e12"), CCFM_OK);
  ASSERT_EQ(
      ccfm_evolve(
          config, 1, [](double /*share*/, double /*left*/, void* /*user*/) { return 0; }, nullptr, &result),
      CCFM_OK);

  ccfm_density* density = nullptr;
  double value = 0;
  EXPECT_EQ(ccfm_density_new(result, 9, CCFM_OUTSIDE_ERROR, &density), CCFM_INVALID_INPUT);
  ASSERT_EQ(ccfm_density_new(result, CCFM_GLUON, CCFM_OUTSIDE_ERROR, &density), CCFM_OK);
  EXPECT_EQ(ccfm_density_value(density, 1e-9, 20, 30, &value, nullptr), CCFM_OUT_OF_RANGE);
  EXPECT_EQ(ccfm_density_integrated(density, 0.01, 30, CCFM_KT_ALL, &value, nullptr), CCFM_OK);
  EXPECT_GT(value, 0);
  ccfm_density_free(density);
  ccfm_result_free(result);
  ccfm_config_free(config);
}

}  // namespace
}  // namespace ccfm::test
