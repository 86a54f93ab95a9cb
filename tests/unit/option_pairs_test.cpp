// Every pair of options, on the step and on the reference, and the bounds that both samplers rest on.
#include <random>
#include <set>

#include "host/reference.hpp"
#include "support.hpp"
#include "tables/physics_tables.hpp"

namespace ccfm::test {
namespace {

using Options = std::vector<std::pair<std::string, Names>>;

Options options_of(const std::string& scheme) {
  Options options = {{"evolution.ordering", names(Ordering{})},
                     {"evolution.splitting", names(Splitting{})},
                     {"evolution.hard_coupling_scale", names(HardScale{})},
                     {"evolution.non_sudakov", names(NonSudakovForm{})},
                     {"evolution.constraint", names(Constraint{})},
                     {"evolution.kt_cut", {"0", "3"}},
                     {"evolution.start_scale", {"2.2", "4"}},
                     {"evolution.coupling_scale_factor", {"1", "2"}},
                     {"evolution.normalise", {"true", "false"}}};
  if (scheme == "updfevolv") return options;
  options.insert(options.end(), {{"evolution.soft_coupling_scale", names(SoftScale{})},
                                 {"evolution.scale_rule", names(ScaleRule{})},
                                 {"evolution.sea", names(Sea{})},
                                 {"evolution.sea_flavours", {"3", "6"}},
                                 {"evolution.coupling_loops", {"1", "2"}},
                                 {"evolution.z_max", {"", "0.98"}},
                                 {"start.parton", {"gluon", "sea", "u_valence"}}});
  return options;
}

/// Random settings that are legal, with one value of each option. An empty value leaves the key unset.
Keys draw_settings(const std::string& scheme, std::mt19937& engine) {
  for (;;) {
    Keys keys = {"evolution.scheme=" + scheme};
    for (const auto& [key, values] : options_of(scheme))
      keys.push_back(key + "=" + values[engine() % values.size()]);
    const auto has = [&](const char* key) { return std::count(keys.begin(), keys.end(), key) > 0; };
    if (!(has("evolution.z_max=0.98") && has("evolution.soft_coupling_scale=qt")) &&
        !(has("start.parton=sea") && has("evolution.sea=off")))
      return keys;
  }
}

/// Valence quarks ignore the gluon's options, so their runs count only for the pairs that name them.
std::set<std::string> pairs_in(const Keys& keys) {
  std::set<std::string> pairs;
  const bool valence = keys.back() == "start.parton=u_valence";
  for (std::size_t b = valence ? keys.size() - 1 : 0; b < keys.size(); ++b) {
    for (std::size_t a = 0; a < b; ++a) pairs.insert(keys[a] + keys[b]);
  }
  return pairs;
}

/// Takes, again and again, the draw that covers most of the pairs that are left.
std::vector<Keys> covering_settings(const std::string& scheme) {
  std::mt19937 engine(12);
  std::map<Keys, std::set<std::string>> draws;
  for (int i = 0; i < 400; ++i) {
    const Keys keys = draw_settings(scheme, engine);
    draws[keys] = pairs_in(keys);
  }
  std::vector<Keys> chosen;
  for (;;) {
    const auto best = std::max_element(draws.begin(), draws.end(), [](const auto& a, const auto& b) {
      return a.second.size() < b.second.size();
    });
    const std::set<std::string> covered = best->second;
    if (covered.empty()) return chosen;
    chosen.push_back(best->first);
    for (auto& draw : draws)
      std::erase_if(draw.second, [&](const auto& pair) { return covered.contains(pair); });
  }
}

/// The slices of one run share their chains, so chi-squared would count each fluctuation once in every slice.
/// Here each slice comes from a run of its own, which ends there.
ResultData with_independent_slices(Settings settings, std::uint64_t chains, BackendKind backend) {
  ResultData whole = run(settings, chains, backend);
  const std::size_t slice = whole.axes.nkt() * whole.axes.nx();
  for (std::size_t slices = whole.axes.np() - 1; slices > 0; --slices) {
    settings.grid.p.value().resize(slices);
    const ResultData part = run(settings, chains, backend, 1 + slices);
    for (std::size_t i = 0; i < whole.species.size(); ++i) {
      for (std::size_t bin = (slices - 1) * slice; bin < slices * slice; ++bin) {
        whole.species[i].value[bin] = part.species[i].value[bin];
        whole.species[i].error[bin] = part.species[i].error[bin];
      }
    }
  }
  return whole;
}

class OptionPairs : public testing::TestWithParam<const char*> {};

TEST_P(OptionPairs, CpuAgreesWithTheReference) {
  std::set<std::string> covered;
  for (Keys keys : covering_settings(GetParam())) {
    SCOPED_TRACE(join(keys));
    covered.merge(pairs_in(keys));
    std::erase_if(keys, [](const std::string& key) { return key.ends_with('='); });
    Settings settings = settings_with(keys, coarse({}));
    settings.grid.x_edges = {{1e-3, 0.01, 0.1, 0.3, 0.6, 0.9, 1}};
    settings.grid.p = {{6, 12, 30}};
    settings.run.method = Method::direct;  // Valence quarks would otherwise be folded.
    expect_agreement(with_independent_slices(settings, 400'000, BackendKind::cpu),
                     with_independent_slices(settings, 60'000, BackendKind::reference), 25);
    run(settings, 20'000, hardware_of(BackendKind::cpu, 0, "portable"));  // It has the assertions.
  }
  std::size_t values = 0;
  std::size_t pairs = 0;
  for (const auto& option : options_of(GetParam())) {
    pairs += (values + 1) * option.second.size();
    values += option.second.size();
  }
  EXPECT_EQ(covered.size(), pairs - (std::string(GetParam()) == "standard" ? 2 : 0))
      << "two pairs are illegal";
}

INSTANTIATE_TEST_SUITE_P(In, OptionPairs, testing::Values("standard", "updfevolv"),
                         [](const auto& test) { return test.param; });

TEST(TrialRates, FollowFromTheLosses) {
  const Settings settings = settings_with({"evolution.splitting=singular", "evolution.sea=collinear"});
  TableStore store;
  const kernels::Physics physics = tabulate_physics(first_cascade(settings), store);
  for (const std::uint32_t species : {0, 1}) EXPECT_NEAR(largest_loss_share(physics, species, 8), 0.98, 0.02);
  EXPECT_GT(physics.soft.strength[0], 2.5 * physics.soft.strength[1]);

  EXPECT_EQ(reference::veto_probability(1, 4), 0.25);
  EXPECT_THROW(reference::veto_probability(1.01, 1), std::logic_error);
}

}  // namespace
}  // namespace ccfm::test
