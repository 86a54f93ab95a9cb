#include "cli/commands.hpp"
#include "kernels/cpu_launcher.hpp"
#include "run/evolve.hpp"
#include "util/stopwatch.hpp"

namespace ccfm::cli {
namespace {

/// Wide bins, so that a short run of the reference measures them to a percent or so.
Settings test_case(Scheme scheme) {
  Settings settings;
  settings.evolution.scheme = scheme;
  settings.evolution.sea = scheme == Scheme::standard ? Sea::tmd : Sea::off;
  settings.grid.x_edges = {{1e-5, 1e-3, 0.01, 0.1, 0.5, 0.9, 1}};
  settings.grid.kt2_edges = {{0.01, 2, 10, 40, 200, 2000, 1e5}};
  settings.grid.p = {{4, 10, 30, 100}};
  return settings;
}

struct Timed {
  ResultData result;
  double steps_per_second;
};

Timed run(Settings settings, const Hardware& hardware, std::uint64_t chains) {
  settings.run.chains = chains;
  RunControl control;
  control.hardware = hardware;
  const Stopwatch watch;
  ResultData result = evolve(settings, control).result;
  const double speed = static_cast<double>(result.effort.steps) / watch.seconds();
  return {std::move(result), speed};
}

/// The back ends of this machine, each with a number of chains that takes it about a second.
std::vector<std::pair<Hardware, std::uint64_t>> candidates(std::size_t threads) {
  std::vector<std::pair<Hardware, std::uint64_t>> found;
  const auto offer = [&](BackendKind backend, const std::string& simd, std::uint64_t chains) {
    try {
      found.emplace_back(choose_hardware({backend, threads, {}, simd, {}}), chains);
    } catch (const Error& error) {
      print(fmt::format("{}: skipped: {}\n", name_of(backend), error.what()));
    }
  };
  offer(BackendKind::cuda, "", 100'000'000);
  offer(BackendKind::cuda_host, "", 200'000);
  for (const auto* target : kernels::simd_targets()) offer(BackendKind::cpu, target->name, 400'000);
  return found;
}

}  // namespace

int selftest_command(std::size_t threads) {
  const Criteria criteria{0.05, 0.002, 2.5, 6};  // A hundred correlated bins scatter more than a whole grid.
  const auto backends = candidates(threads);
  const Hardware reference_hardware = choose_hardware({BackendKind::reference, threads, {}, "", {}});
  bool passed = true;
  for (const Scheme scheme : {Scheme::standard, Scheme::updfevolv}) {
    const Settings settings = test_case(scheme);
    const Timed reference = run(settings, reference_hardware, 500'000);
    print(fmt::format("\n{} scheme\n  {:<30} {:9.3g} steps/s\n", name_of(scheme),
                      reference_hardware.description, reference.steps_per_second));
    for (const auto& [hardware, chains] : backends) {
      const Timed timed = run(settings, hardware, chains);
      Comparison total;
      total.agree = true;
      for (const Comparison& one : compare(timed.result, reference.result, criteria)) {
        total.bins += one.bins;
        total.chi2 += one.chi2;
        total.agree = total.agree && one.agree;
      }
      print(fmt::format("  {:<30} {:9.3g} steps/s   chi2/bin = {:.2f} in {} bins   {}\n",
                        hardware.description, timed.steps_per_second, total.chi2_per_bin(), total.bins,
                        total.agree ? "ok" : "FAILED"));
      passed = passed && total.agree;
    }
  }
  print(passed ? "\nEvery back end that ran agrees with the reference. The speeds include start-up.\n"
               : "\nA back end disagrees with the reference.\n");
  return passed ? kSuccess : kCheckFailed;
}

}  // namespace ccfm::cli
