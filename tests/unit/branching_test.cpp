// The pb scheme: its functions, its tables, and its options in combination.
#include "convolution/species.hpp"
#include "formats/config_file.hpp"
#include "formats/result_file.hpp"
#include "host/reference_dglap.hpp"
#include "kernels/channels.hpp"
#include "kernels/dglap.hpp"
#include "pb_vertex.hpp"
#include "physics/exact_coupling.hpp"
#include "results/binning.hpp"
#include "run/merge.hpp"
#include "support.hpp"
#include "tables/physics_tables.hpp"

namespace ccfm::test {
namespace {

Settings branching_with(Keys keys) {
  keys.insert(keys.begin(), "evolution.scheme=pb");
  return settings_with(keys, coarse({}));
}

TEST(Dglap, BothCopiesMeetTheTable) {
  for (const auto& row : read_csv("reference/pb-splitting.csv")) {
    const double z = std::stod(row.at("z"));
    const int nf = std::stoi(row.at("nf"));
    const auto single = [](double value) { return static_cast<float>(value); };
    const bool first = row.at("order") == "0";
    const auto plain = (first ? reference::one_loop_dglap : reference::two_loop_dglap)(z, 1 - z, nf);
    const auto fast = first ? kernels::one_loop(single(z), single(1 - z), single(nf))
                            : kernels::two_loops(single(z), single(1 - z), single(std::log(z)),
                                                 single(std::log1p(-z)), single(nf));
    const std::map<std::string, std::pair<double, float>> found = {
        {"gg", {plain.gg, fast.gg}},       {"qg", {plain.qg, fast.qg}},
        {"gq", {plain.gq, fast.gq}},       {"same", {plain.same, fast.same}},
        {"anti", {plain.anti, fast.anti}}, {"singlet", {plain.singlet, fast.singlet}}};
    for (const auto& [name, values] : found) {
      const double expected = std::stod(row.at(name));
      EXPECT_NEAR(values.first, expected, 1e-7 * std::abs(expected) + 1e-8) << name << " " << z;
      EXPECT_NEAR(values.second, expected, 1e-4 * (std::abs(expected) + 1)) << name << " " << z;
    }
  }
}

// No sample of a usable size shows 2% of a two-loop term, so the step's channels are compared one by one.
TEST(Dglap, TheChannelsOfTheStepAddUpToEachFunction) {
  for (const Keys& keys : {Keys{}, Keys{"evolution.coupling_scale=qt"}, Keys{"evolution.order=lo"}}) {
    const Settings settings = branching_with(keys);
    const EvolutionSettings& evolution = settings.evolution;
    const Cascade cascade = make_cascade(settings, settings.cascades().back(), ignore);
    TableStore store;
    const kernels::Physics physics = tabulate_physics(cascade, store);
    for (const auto& [q, z] : {std::pair{1.45, 0.01}, {3.0, 0.3}, {20.0, 0.8}, {90.0, 0.99}}) {
      const double y = 1 - z;
      const kernels::DglapVertex<float> vertex(pb_vertex(evolution, physics, q, z));
      std::map<std::pair<kernels::Kind, std::uint32_t>, double> rates;  // By the parent and the child.
      std::map<kernels::Kind, double> losses;
      kernels::PartonBranching::for_each([&]<class Channel>(Channel) {
        std::uint32_t child = 0;
        if constexpr (requires { Channel::species(vertex); }) child = Channel::species(vertex);
        rates[{Channel::kFrom, child}] += Channel::rate(vertex);
        if constexpr (requires { Channel::loss(vertex); }) losses[Channel::kFrom] += Channel::loss(vertex);
      });
      const int nf = evolution.flavours_at(q);
      const double mu = evolution.coupling_scale == SoftScale::qt ? std::max(evolution.q0, y * q) : q;
      const double a = ExactCoupling(evolution).alpha_s(mu) / (2 * std::numbers::pi);
      const auto first = reference::one_loop_dglap(z, y, nf);
      const auto second =
          evolution.order == Order::lo ? reference::Dglap{} : reference::two_loop_dglap(z, y, nf);
      std::map<kernels::Kind, double> momenta;
      using enum kernels::Kind;
      using P = reference::Dglap;
      const auto sea = static_cast<std::uint32_t>(nf - 2);
      for (const auto& [parent, child, term, times] : {std::tuple{gluon, 0U, &P::gg, 1},
                                                       {gluon, sea, &P::qg, 1},
                                                       {quark, 0U, &P::gq, 1},
                                                       {quark, physics.own_quark, &P::same, 1},
                                                       {quark, physics.own_quark + 1, &P::anti, 1},
                                                       {quark, sea, &P::singlet, 2 * nf}}) {
        const double expected = times * a * (first.*term + a * second.*term);
        EXPECT_NEAR((rates[{parent, child}]), expected, 1e-4 * std::abs(expected) + 2e-7)
            << q << " " << child;
        momenta[parent] += z * expected;
      }
      for (const auto& [parent, momentum] : momenta) EXPECT_NEAR(losses[parent] / momentum, 1, 1e-4) << q;
    }
  }
}

TEST(ExactCoupling, SolvesItsEquationOnTheHostAndInTheStep) {
  for (const Keys& keys :
       {Keys{}, Keys{"evolution.order=lo"}, Keys{"evolution.fixed_flavours=4"},
        Keys{"evolution.masses=[1.3, 4.75, inf]", "evolution.alpha_s=0.35", "evolution.alpha_s_scale=1.2"}}) {
    const Settings settings = branching_with(keys);
    const EvolutionSettings& evolution = settings.evolution;
    const ExactCoupling coupling(evolution);
    EXPECT_NEAR(coupling.alpha_s(evolution.alpha_s_scale.value_or(kZMass)), evolution.alpha_s.value_or(0.118),
                1e-9);
    TableStore store;
    const auto step = tabulate_physics(first_cascade(settings), store).a;
    const auto a = [&](double mu) { return coupling.alpha_s(mu) / (2 * std::numbers::pi); };
    for (int i = 0; i < 60; ++i) {
      const double mu = 0.7 * std::pow(1.2, i);
      const int nf = evolution.flavours_at(mu);
      const double b1 = evolution.order == Order::lo ? 0 : (153 - 19 * nf) / 6.0;
      const double slope = (a(mu * std::exp(1e-4)) - a(mu * std::exp(-1e-4))) / 4e-4;
      EXPECT_NEAR(slope / (a(mu) * a(mu) * ((33 - 2 * nf) / 6.0 + b1 * a(mu))), -1, 1e-5) << mu;
      EXPECT_NEAR(step(static_cast<float>(std::log(mu / evolution.unit()))) / a(mu), 1, 1e-5) << mu;
    }
    for (const double mass : {evolution.quark_masses()[0], evolution.quark_masses()[1]})
      EXPECT_NEAR(a(mass * (1 - 1e-9)) / a(mass * (1 + 1e-9)), 1, 1e-7);
  }
}

class BranchingTable : public testing::TestWithParam<std::tuple<const char*, BackendKind>> {};

TEST_P(BranchingTable, IsMet) {
  const auto [name, backend] = GetParam();
  SKIP_WITHOUT(backend);
  const Settings settings = load_config(data_path(fmt::format("reference/{}.toml", name)), ignore);
  const std::uint64_t elsewhere = backend == BackendKind::cuda_host ? 50'000 : 300'000;
  expect_table(run(settings, backend == BackendKind::reference ? 25'000 : elsewhere, backend), name);
}

INSTANTIATE_TEST_SUITE_P(Each, BranchingTable,
                         testing::Combine(testing::Values("pb-nlo", "pb-nlo-qt", "pb-dynamic"),
                                          testing::Values(BackendKind::cpu, BackendKind::cuda_host,
                                                          BackendKind::reference, BackendKind::cuda)),
                         [](const auto& test) {
                           return identifier(std::get<0>(test.param) +
                                             ("_" + name_of(std::get<1>(test.param))));
                         });

class BranchingOptions : public testing::TestWithParam<Keys> {};

TEST_P(BranchingOptions, TheCheckedStepAgreesWithTheReference) {
  const Settings settings = branching_with(GetParam());
  const ResultData plain = run(settings, 20'000, BackendKind::reference);
  const ResultData fast = run(settings, 20'000, hardware_of(BackendKind::cpu, 0, "portable"));
  Comparison total;
  for (const Comparison& one : compare(fast, plain, kAgreement)) {
    total.bins += one.bins;
    total.chi2 += one.chi2;
    EXPECT_LT(std::abs(one.largest_pull), kAgreement.max_pull) << name_of(one.parton);
  }
  EXPECT_GT(total.bins, 500);
  EXPECT_LT(total.chi2_per_bin(), kAgreement.max_chi2_per_bin);
}

// Each pair of order, scale of the coupling, kind of z_max, kind of flavours and side of q0 is in one of
// these.
INSTANTIATE_TEST_SUITE_P(
    Each, BranchingOptions,
    testing::Values(Keys{"evolution.order=lo", "evolution.z_max=dynamic", "evolution.q0=2.5",
                         "evolution.fixed_flavours=6"},
                    Keys{"evolution.order=lo", "evolution.coupling_scale=qt", "evolution.z_max=0.999",
                         "evolution.q0=0.7", "evolution.fixed_flavours=3"},
                    Keys{"evolution.order=lo", "evolution.coupling_scale=qt", "evolution.q0=3",
                         "evolution.masses=[2, 5, 20]"},
                    Keys{"evolution.coupling_scale=qt", "evolution.z_max=dynamic", "evolution.q0=4",
                         "evolution.fixed_flavours=4", "evolution.intrinsic_kt2=2"},
                    Keys{"evolution.z_max=dynamic", "evolution.q0=0.5", "evolution.start_scale=3",
                         "start.hadron=antiproton"},
                    Keys{"evolution.z_max=0.99", "evolution.q0=2", "evolution.alpha_s=0.13",
                         "start.form=kernel"},
                    Keys{"evolution.order=nnlo", "evolution.coupling_scale=qt", "evolution.z_max=0.99",
                         "evolution.masses=[2, 5, 20]"},
                    Keys{"evolution.order=nnlo", "evolution.z_max=dynamic", "evolution.q0=2",
                         "evolution.alpha_s=0.125"}));

TEST(Branching, AGridBelowADynamicQ0HoldsTheStart) {
  const Settings settings = branching_with({"evolution.z_max=dynamic", "evolution.q0=5", "grid.p=[2, 3]"});
  for (const BackendKind backend : {BackendKind::cpu, BackendKind::reference}) {
    const ResultData result = run(settings, 20'000, backend);
    for (const CascadeSums& cascade : result.cascades)
      EXPECT_NEAR(raw_shares(cascade, 20'000).back(), 1, 0.02);
  }
}

TEST(Branching, ShardsAndAResumedRunGiveTheBitsOfOneAndAFoldGivesItsValues) {
  const Scratch scratch;
  Settings settings = branching_with({});
  const ResultData whole = run(settings, 20'001);
  Merger merger;
  for (const std::uint32_t index : {1, 0}) {
    Settings part = settings;
    part.run.shard = {index, 2};
    save_result(run(part, 20'001), scratch / "shard.h5");
    merger.add(load_result(scratch / "shard.h5"), "shard");
  }
  expect_same_bits(whole, merger.finish(ignore, true));

  save_result(run(settings, 777), scratch / "short.h5");
  settings.run.chains = 20'001;
  expect_same_bits(whole, evolve(settings, {hardware_of(BackendKind::cpu, 1), nullptr, {}, {}},
                                 load_result(scratch / "short.h5"))
                              .result);
  expect_same_bits(whole, fold(run(branching_with({"start.form=kernel"}), 20'001), settings.start));
}

TEST(Branching, StatedErrorsMatchTheScatterBetweenSeeds) {
  const Settings settings = branching_with({});
  double squares = 0;
  double bins = 0;
  for (std::uint64_t seed = 1; seed < 16; seed += 2) {
    for (const Comparison& one : compare(run(settings, 15'000, BackendKind::cpu, seed),
                                         run(settings, 15'000, BackendKind::cpu, seed + 1))) {
      squares += one.chi2;
      bins += static_cast<double>(one.bins);
    }
  }
  EXPECT_NEAR(std::sqrt(squares / bins), 1, 0.15);
}

TEST(Branching, ItsDefaultsFollowTheSchemeInAnyOrderOfKeys) {
  EXPECT_EQ(settings_with({"evolution.scheme=pb"}).evolution.q0, 1);
  EXPECT_EQ(settings_with({"evolution.q0=2.2", "evolution.scheme=pb"}).evolution.q0, 2.2);
  EXPECT_EQ(settings_with({"evolution.scheme=pb", "evolution.scheme=standard"}).start.partons.size(), 1);
  EXPECT_EQ(settings_with({"start.parton=[21, -2]", "evolution.scheme=pb"}).start.partons,
            (std::vector{Parton::gluon, Parton::ubar}));
  const std::map<std::string, std::string> wrong = {
      {"evolution.kt_cut = 1", "kt_cut"},
      {"evolution.normalise = true", "normalise"},
      {"start.parton = 'sea'", "start.parton"},
      {"start.form = 'standard'", "collinear"},
      {"evolution.masses = [5, 1, 9]", "rising"},
      {"evolution.coupling_scale = 'qt'\nevolution.q0 = 0.3", "alpha_s is above"},
      {"grid.p = [1.2]", "start_scale"}};
  for (const auto& [text, word] : wrong)
    expect_error([&, own = text] { parse_toml("evolution.scheme = 'pb'\n" + own, "in.toml"); }, {word});
  for (const char* text : {"evolution.order = 'lo'", "start.parton = 'all'", "evolution.z_max = 'dynamic'"})
    expect_error([&] { parse_toml(text, "in.toml"); }, {R"(scheme = "pb")"});
}

class StoredKernels : public testing::TestWithParam<int> {};

// Each file was written by the release that brought its version, and must never be regenerated.
TEST_P(StoredKernels, OpenWhole) {
  const ResultData stored = load_result(data_path(fmt::format("format-{}/branching.h5", GetParam())), true);
  EXPECT_EQ(format_version_of(stored), GetParam());
  const ResultData folded = fold(stored, stored.settings.start);
  for (const Parton parton : {Parton::gluon, Parton::ubar, Parton::c}) {
    ASSERT_GT(stored.at(parton).value.front(), 0);
    EXPECT_NEAR(folded.at(parton).value.front() / stored.at(parton).value.front(), 1, 1e-5);
    EXPECT_FALSE(stored.at(parton).deviations.empty());
  }
}

INSTANTIATE_TEST_SUITE_P(Each, StoredKernels, testing::Values(2, 3));

}  // namespace
}  // namespace ccfm::test
