// Run control: precision, shards, interruption, and the range of counters and tallies.
#include "formats/result_file.hpp"
#include "results/precision.hpp"
#include "run/agreement.hpp"
#include "run/merge.hpp"
#include "run/pace.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

constexpr std::uint64_t kChains = 60'007;

ResultData shard(std::uint32_t index, std::uint32_t count, BackendKind backend = BackendKind::cpu,
                 std::uint64_t seed = 1) {
  Settings settings = coarse({});
  settings.run.shard = {index, count};
  return run(settings, kChains, backend, seed);
}

ResultData merged(const std::vector<ResultData>& parts, const Warn& warn = ignore) {
  Merger merger;
  for (std::size_t i = 0; i < parts.size(); ++i) merger.add(parts[i], fmt::format("part{}.h5", i));
  return merger.finish(warn, true);
}

RunOutcome run_until(const Settings& settings, int rounds, std::optional<ResultData> earlier = std::nullopt,
                     BackendKind backend = BackendKind::cpu) {
  RunControl control;
  control.hardware = hardware_of(backend);
  control.progress = [&](const Progress& /*progress*/) { return --rounds != 0; };
  return evolve(settings, control, std::move(earlier));
}

class Pieces : public testing::TestWithParam<BackendKind> {
 protected:
  void SetUp() override { SKIP_WITHOUT(GetParam()); }
};

TEST_P(Pieces, ShardsInAnyOrderGiveTheBitsOfOneRun) {
  const ResultData whole = shard(0, 1, GetParam());
  const std::vector parts = {shard(0, 3, GetParam()), shard(1, 3, GetParam()), shard(2, 3, GetParam())};
  expect_same_bits(whole, merged(parts));
  const ResultData nested = merged({parts[1], merged({parts[2], parts[0]})});
  expect_same_bits(whole, nested);
  EXPECT_EQ(nested.streams, whole.streams);
  expect_same_bits(whole,
                   merged({shard(1, 4, GetParam()), shard(0, 2, GetParam()), shard(3, 4, GetParam())}));
}

TEST_P(Pieces, AnInterruptedOrExtendedRunGivesTheSameBits) {
  const Scratch scratch;
  const Settings settings = settings_with({fmt::format("run.chains={}", kChains)}, coarse({}));
  const RunOutcome stopped = run_until(settings, 1, std::nullopt, GetParam());
  ASSERT_EQ(stopped.end, RunEnd::interrupted);
  ASSERT_LT(stopped.result.chains(), kChains);
  save_result(stopped.result, scratch / "checkpoint");
  const ResultData whole = shard(0, 1, GetParam());
  expect_same_bits(whole, run_until(settings, -1, load_result(scratch / "checkpoint"), GetParam()).result);
  expect_same_bits(whole, run_until(settings, -1, run(settings, 1001, GetParam()), GetParam()).result);
}

// Serial 2^32 is chain 1.4e11. A counter that wrapped there would repeat the first chains.
TEST_P(Pieces, ChainsBeyond32BitSerialsAndUpTo1e13AreNew) {
  const Settings settings = coarse({});
  const Cascade cascade = first_cascade(settings);
  const auto engine = make_engine(cascade, hardware_of(GetParam()));
  const auto sums = [&](std::initializer_list<std::uint64_t> bounds) {
    Tally tally(TallyShape(inner_axes(settings), 1), engine->suggested_units()[0]);
    for (const auto* at = bounds.begin(); at + 1 != bounds.end(); ++at)
      EXPECT_GT(engine->run({1, {}, at[0], at[1]}, {2, 0}, std::array{&tally}).steps, 0);
    return tally;
  };
  constexpr std::uint64_t kCarry = std::uint64_t{kBatches} << 32;
  EXPECT_TRUE(sums({kCarry - 500, kCarry + 500}).has_sums_of(sums({kCarry - 500, kCarry, kCarry + 500})));
  EXPECT_FALSE(sums({0, 500}).has_sums_of(sums({kCarry, kCarry + 500})));
  EXPECT_FALSE(sums({0, 500}).has_sums_of(sums({73 * kCarry, 73 * kCarry + 500})));
}

TEST_P(Pieces, WeightsThatOutgrowTheCellsAreAnError) {
  if (GetParam() == BackendKind::reference) GTEST_SKIP() << "the reference has fixed units";
  const Settings settings = coarse({});
  const auto engine = make_engine(first_cascade(settings), hardware_of(GetParam()));
  const TallyShape shape(inner_axes(settings), 1);
  Tally tally(shape, TallyUnits(shape.columns() * shape.np, -60));
  expect_error([&] { engine->run({1, {}, 0, 3000}, {2, 0}, std::array{&tally}); }, {"overflow"});
}

INSTANTIATE_TEST_SUITE_P(On, Pieces,
                         testing::Values(BackendKind::cpu, BackendKind::cuda_host, BackendKind::reference,
                                         BackendKind::cuda),
                         [](const auto& test) { return identifier(name_of(test.param)); });

TEST(Merge, NamesMissingShardsAndTakesIndependentSeeds) {
  std::string notes;
  const ResultData partial =
      merged({shard(0, 7), shard(2, 7)}, [&](const std::string& note) { notes += note; });
  EXPECT_NE(notes.find("missing shards of 7 (seed 1): 1, 3-6"), std::string::npos) << notes;

  const ResultData a = shard(0, 1);
  const ResultData b = shard(0, 1, BackendKind::reference, 2);  // Its tallies have other units.
  const ResultData both = merged({a, b});
  expect_same_bits(both, merged({b, a}));
  EXPECT_EQ(both.chains(), 2 * kChains);
  const std::size_t bin = both.axes.index(2, 3, 3);
  EXPECT_NEAR(both.species[0].value[bin] / (a.species[0].value[bin] + b.species[0].value[bin]), 0.5, 1e-3);
}

TEST(Merge, RefusesOverlapsAndOtherPhysics) {
  const ResultData half = shard(0, 2);
  expect_error([&] { merged({half, half}); }, {"part0.h5", "part1.h5", "overlap"});
  expect_error([&] { merged({shard(1, 2), half, shard(2, 4)}); }, {"part1.h5", "part2.h5", "overlap"});
  expect_error(
      [&] {
        merged({half, run(settings_with({"evolution.q0=2"}, coarse({})), 100, BackendKind::cpu, 2)});
      },
      {"part0.h5", "part1.h5", "evolution.q0"});
  expect_error([&] { merged({half, run({}, 100, BackendKind::cpu, 2)}); }, {"grid.x_edges"});
}

TEST(PrecisionRun, StopsSoonAfterTheTargetWhereverItIsInterrupted) {
  const Settings settings = settings_with({"run.precision=0.02"}, coarse({}));
  const ResultData whole = run_until(settings, -1).result;
  const double error = precision_of(whole, region_bins(settings, whole.axes)).error;
  EXPECT_LE(error, 0.02);
  EXPECT_GT(error, 0.015);
  for (const int rounds : {1, 2}) {
    RunOutcome stopped = run_until(settings, rounds);
    ASSERT_EQ(stopped.end, RunEnd::interrupted);
    expect_same_bits(whole, run_until(settings, -1, std::move(stopped.result)).result);
  }
  expect_same_bits(whole, run_until(whole.settings, -1).result);  // Its own configuration reruns it.
}

// A device runs on during each check. What it has made beyond the last one must not count.
TEST_P(Pieces, APrecisionRunIsThePlainRunOfItsChains) {
  if (GetParam() == BackendKind::reference)
    GTEST_SKIP() << "it is slow, and waits for each check as cpu does";
  const Settings settings = settings_with({"run.precision=0.025"}, coarse({}));
  const ResultData whole = run_until(settings, -1, std::nullopt, GetParam()).result;
  EXPECT_GT(whole.chains(), 1 << 14) << "it ended at the first check";
  expect_same_bits(whole, run(coarse({}), whole.chains(), GetParam()));
  expect_same_bits(
      whole,
      run_until(settings, -1, run_until(settings, 2, std::nullopt, GetParam()).result, GetParam()).result);
}

TEST(PrecisionRun, EndsAtTheChainLimitOrWhenTheRegionStaysEmpty) {
  EXPECT_EQ(run_until(settings_with({"run.precision=0.001", "run.chains=20000"}, coarse({})), -1).end,
            RunEnd::chain_limit);
  EXPECT_EQ(
      run_until(settings_with({"run.precision=0.1", "region.kt_min=0", "grid.p=[4]"}, coarse({})), -1).end,
      RunEnd::unreachable);
  expect_error(
      [] {
        run_until(settings_with({"run.precision=0.1", "region.kt_min=1e5"}), -1);
      },
      {"[region]"});
}

TEST(Tally, CarriesPast64BitsThroughAFileAndDetectsTheEnd) {
  const Scratch scratch;
  ResultData result = shard(0, 1);
  const std::vector<double> before = result.species[0].value;
  Tally& tally = result.cascades[0].tallies[0];
  for (int doubling = 0; doubling < 50; ++doubling) tally.add(Tally(tally));
  ASSERT_TRUE(tally.is_wide());
  save_result(result, scratch / "large.h5");
  const std::vector<double> after = merged({load_result(scratch / "large.h5")}).species[0].value;
  for (std::size_t bin = 0; bin < before.size(); ++bin)
    EXPECT_NEAR(after[bin], before[bin], 1e-12 * before[bin]);
  expect_error(
      [&] {
        for (int doubling = 0; doubling < 78; ++doubling) tally.add(Tally(tally));
      },
      {"overflow"});
}

TEST(Tally, KeepsItsSumsAsChainsReachMoreSlices) {
  const TallyShape shape({{0.5, 1}, {1, 2}, {3, 4, 5, 6, 7}}, 1);
  Tally tally(shape, TallyUnits(shape.columns() * shape.np, 0));
  const auto add = [&](std::size_t column, std::size_t first, std::size_t end, std::int64_t weight) {
    std::vector<Cell> cells(shape.cells());
    cells[column * (shape.np + 1) + first].weight = weight;
    cells[column * (shape.np + 1) + end].weight = -weight;
    tally.drain<Cell>(0, cells);
  };
  add(1, 2, 3, 5);
  add(2, 1, 2, 9);
  add(1, 0, 1, 7);
  add(1, 4, 5, -3);
  for (const auto& [column, wanted] :
       {std::pair{0, std::array<double, 5>{}}, {1, {7, 0, 5, 0, -3}}, {2, {0, 9, 0, 0, 0}}}) {
    std::array<double, 5> sums{};
    tally.for_each_sum(column,
                       [&](std::size_t, std::size_t ip, double weight, double) { sums.at(ip) = weight; });
    EXPECT_EQ(sums, wanted);
  }
}

TEST(Rounds, AFixedCostMakesThemLongerAndNeverShorter) {
  constexpr double kRate = 1e6;
  for (const double fixed : {0.0, 0.5, 30.0}) {
    std::uint64_t chains = 1000;
    for (int round = 0; round < 5; ++round) chains = next_round(chains, kRate, fixed);
    EXPECT_GE(chains / kRate, std::max(1.0, 10 * fixed));
  }
}

TEST(Rounds, AreShortenedWhereTheSumsOnADeviceWouldOverflow) {
  EXPECT_EQ(within_range(1'000'000, 1000, 0), 1'000'000);
  EXPECT_NEAR(within_range(1'000'000, 1000, kFullEnough / 10), 10'000, 2);
}

TEST(Tasks, CoverEveryChainOnceWhoeverTakesThem) {
  const ChainRange range{1, {1, 3}, 77, 1'000'003};
  for (const WorkerCount workers :
       {WorkerCount{1, 0}, WorkerCount{48, 0}, WorkerCount{0, 3}, WorkerCount{5, 2}}) {
    WorkQueue queue(workers.chunks_per_batch());
    const Tasks tasks{range, workers, [&](std::uint64_t count) { return queue.take(count); }};
    std::array<std::uint64_t, kBatches> covered{};
    int turn = 0;
    while (const auto task = tasks.next(workers.gpus > 0 && ++turn % 3 == 0)) {
      ASSERT_EQ(task->serials.first, range.serials(task->batch).first + 3 * covered[task->batch]);
      covered[task->batch] += task->serials.count;
    }
    for (std::uint32_t batch = 0; batch < kBatches; ++batch)
      EXPECT_EQ(covered[batch], range.serials(batch).count);
  }
}

TEST(Ranks, OfAnotherVersionAreRefused) {
  struct WithOther : Ranks {
    std::uint64_t offset = 0;
    std::uint64_t mask = ~std::uint64_t{0};
    std::vector<std::uint64_t> all_gather(std::vector<std::uint64_t> own) override {
      return {own[0], (own[0] + offset) & mask};
    }
  } ranks;
  EXPECT_NO_THROW(check_same_version(ranks, "1.2.3"));
  ranks.offset = 1;
  expect_error([&] { check_same_version(ranks, "1.2.3"); }, {"rank 1", "1.2.3 and 1.2.4"});
  ranks.mask = 0;  // The first release sends a size.
  expect_error([&] { check_same_version(ranks, "1.2.3"); }, {"1.2.3 and 1.0.0"});
}

TEST(Devices, AreDealtOutToTheRanksOfANode) {
  const std::vector gpus = {0, 2, 3, 5};
  EXPECT_EQ(gpus_of_rank(gpus, {0, 1}), gpus);
  EXPECT_EQ(gpus_of_rank(gpus, {1, 2}), (std::vector{2, 5}));
  EXPECT_EQ(gpus_of_rank(gpus, {0, 3}), (std::vector{0, 5}));
  EXPECT_EQ(gpus_of_rank(gpus, {2, 3}), (std::vector{3}));
  for (std::size_t rank = 0; rank < 8; ++rank)
    EXPECT_EQ(gpus_of_rank(gpus, {rank, 8}), std::vector{gpus[rank % 4]});
}

/// Four GPUs, of which another job holds the last.
class FourGpus : public testing::Test {
 protected:
  Hardware choose(BackendKind backend, const std::vector<int>& gpus, NodeShare share) {
    opened_.clear();
    const auto list = [](std::string& /*problem*/) {
      return std::vector<kernels::Gpu>{{0, "A"}, {1, "B"}, {2, "C"}, {3, "D"}};
    };
    const auto open = [this](int device) {
      opened_.push_back(device);
      return device == 3 ? "busy" : "";
    };
    return choose_hardware({backend, 1, gpus, "", share}, {list, open});
  }

  std::vector<int> opened_;
};

TEST_F(FourGpus, AProcessOpensOnlyItsOwn) {
  EXPECT_EQ(choose(BackendKind::automatic, {}, {1, 4}).description, "cuda (GPU 1: B)");
  EXPECT_EQ(opened_, std::vector{1});
  EXPECT_EQ(choose(BackendKind::cuda, {2, 0}, {}).gpus, (std::vector{2, 0}));
  EXPECT_EQ(opened_, (std::vector{2, 0}));
  choose(BackendKind::cpu, {}, {});
  EXPECT_TRUE(opened_.empty());
}

TEST_F(FourGpus, ABusyOneIsPassedOverUnlessItIsNeeded) {
  EXPECT_EQ(choose(BackendKind::cuda, {}, {}).gpus, (std::vector{0, 1, 2}));
  const Hardware fallback = choose(BackendKind::automatic, {}, {3, 4});
  EXPECT_EQ(fallback.backend, BackendKind::cpu);
  EXPECT_NE(fallback.description.find("GPU 3 cannot be opened: busy"), std::string::npos);
  expect_error([&] { choose(BackendKind::cuda, {}, {3, 4}); }, {"needs a usable GPU", "busy"});
  expect_error([&] { choose(BackendKind::automatic, {0, 3}, {}); }, {"GPU 3", "busy"});
  expect_error([&] { choose(BackendKind::automatic, {7}, {}); }, {"GPU 7", "GPU 2: C"});
}

TEST(Devices, SeveralInOneProcessGiveTheBitsOfOne) {
  SKIP_WITHOUT(BackendKind::cuda_host);
  Hardware three = hardware_of(BackendKind::cuda_host, 1);
  three.gpus = {0, 1, 2};
  expect_same_bits(run(coarse({}), kChains, three), shard(0, 1, BackendKind::cuda_host));
}

}  // namespace
}  // namespace ccfm::test
