#include "cli/commands.hpp"
#include "kernels/cpu_launcher.hpp"
#include "kernels/cuda_launcher.hpp"
#include "results/precision.hpp"
#include "run/evolve.hpp"
#include "util/build_info.hpp"
#include "util/stopwatch.hpp"

namespace ccfm::cli {
namespace {

/// One for each list of channels, with wide bins, so that a short run of the reference measures them to a few
/// percent.
std::vector<std::pair<std::string, Settings>> test_cases() {
  Settings gluons;
  gluons.grid.x_edges = {{1e-5, 1e-3, 0.01, 0.1, 0.5, 0.9, 1}};
  gluons.grid.kt2_edges = {{0.01, 2, 10, 40, 200, 2000, 1e5}};
  gluons.grid.p = {{4, 10, 30, 60}};
  Settings sea = gluons;
  sea.evolution.sea = Sea::tmd;
  Settings valence = gluons;
  valence.start.partons = {Parton::u_valence};
  valence.run.method = Method::direct;  // So that chains also start from a distribution in x.
  Settings updfevolv = gluons;
  updfevolv.evolution.scheme = named<Scheme>("updfevolv");
  Settings branching = gluons;
  branching.set_scheme(named<Scheme>("pb"));
  Settings nnlo = branching;
  nnlo.evolution.order = Order::nnlo;
  return {{"standard scheme", gluons}, {"standard scheme, with a sea", sea},
          {"valence quarks", valence}, {"updfevolv scheme", updfevolv},
          {"pb scheme", branching},    {"pb scheme at NNLO", nnlo}};
}

struct Timed {
  ResultData result;
  double seconds;
  std::optional<GridAgreement> agreement;

  [[nodiscard]] double speed() const { return static_cast<double>(result.effort.steps) / seconds; }
};

Timed timed_run(Settings settings, const Hardware& hardware, std::optional<std::uint64_t> chains) {
  // A chain of the pb scheme is two long ones, and their fold is smooth.
  settings.run.chains = settings.evolution.scheme->has_flavours ? *chains / 4 + 1 : chains;
  RunControl control;
  control.hardware = hardware;
  const Stopwatch watch;
  RunOutcome outcome = evolve(settings, control);
  return {std::move(outcome.result), watch.seconds(), outcome.agreement};
}

Comparison compare_all(const ResultData& a, const ResultData& b) {
  const Criteria criteria{0.05, 0.002, 2.5, 6};  // A hundred correlated bins scatter more than a whole grid.
  Comparison total;
  total.agree = true;
  for (const Comparison& one : compare(a, b, criteria)) {
    total.bins += one.bins;
    total.chi2 += one.chi2;
    total.agree = total.agree && one.agree;
  }
  return total;
}

bool have_same_sums(const ResultData& a, const ResultData& b) {
  return std::equal(a.cascades.begin(), a.cascades.end(), b.cascades.begin(),
                    [](const CascadeSums& u, const CascadeSums& v) {
                      return std::equal(u.tallies.begin(), u.tallies.end(), v.tallies.begin(),
                                        std::mem_fn(&Tally::has_sums_of));
                    });
}

/// The largest error of a GPU's fast functions, over twice the bound that NVIDIA documents.
double fast_maths_excess(int device) {
  constexpr double kUnit = 0x1p-23;
  constexpr int kProbes = 4096;
  std::vector<kernels::Probe> probes;
  probes.reserve(kProbes);
  for (std::uint32_t i = 0; i < kProbes; ++i)
    probes.push_back({{i, ~i, i * i, 7}, i, static_cast<float>(80 * std::exp(-0.005 * i)), 0, 0, 0, 0});
  const std::vector<kernels::Probe> given = probes;
  try {
    kernels::probe_gpu(device, probes);
  } catch (const std::runtime_error& error) {
    fail(ErrorKind::unavailable, "GPU {} failed: {}", device, error.what());
  }
  double worst = 0;
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const kernels::Probe& probe = probes[i];
    const double x = given[i].argument;
    const auto bits = kernels::simd_targets().at(0)->philox(given[i].philox, given[i].seed);
    const bool same = std::tie(bits.a, bits.b, bits.c, bits.d) ==
                      std::tie(probe.philox.a, probe.philox.b, probe.philox.c, probe.philox.d);
    for (const double units : {std::abs(probe.log - std::log(x)) / (3 * std::max(1.0, std::abs(std::log(x)))),
                               std::abs(probe.exp_of_minus * std::exp(x) - 1) / (2 + 1.173 * x),
                               std::abs(probe.sqrt / std::sqrt(x) - 1), std::abs(probe.inverse * x - 1) / 2})
      worst = same && std::isfinite(units) ? std::max(worst, units / (2 * kUnit)) : HUGE_VAL;
  }
  return worst;
}

class Selftest {
 public:
  explicit Selftest(const SelftestOptions& options) : options_(options) {
    say(fmt::format("ccfm {}\n", kVersion));
    offer(BackendKind::cuda, "", options.gpu_chains);
    offer(BackendKind::cuda_host, "", 100'000);
    const auto targets = kernels::simd_targets();
    for (const auto* target : targets)
      offer(BackendKind::cpu, target->name, target == targets.back() ? 100'000 : 400'000);
  }

  int run() {
    try {
      if (gpus_) check_devices();
      for (const auto& [name, settings] : test_cases()) check_case(name, settings);
      if (!options_.report.empty()) time_to_precision();
    } catch (const Error& error) {
      text_ += fmt::format("\nerror: {}\n", error.what());
      save();
      throw;
    }
    say(passed_ ? "\nEvery back end that ran has passed. The speeds include start-up.\n"
                : "\nA check has FAILED.\n");
    save();
    return passed_ ? kSuccess : kCheckFailed;
  }

 private:
  void say(const std::string& line) {
    print(line);
    text_ += line;
  }

  void verdict(const std::string& what, bool passed) {
    say(fmt::format("  {:<88} {}\n", what, passed ? "ok" : "FAILED"));
    passed_ = passed_ && passed;
  }

  void save() const {
    if (!options_.report.empty()) write_file(options_.report, text_);
  }

  [[nodiscard]] Hardware on_cpu(BackendKind backend) const {
    return choose_hardware({backend, options_.threads, {}, "", {}});
  }

  void offer(BackendKind backend, const std::string& simd, std::uint64_t chains) {
    if (options_.backend != BackendKind::automatic && options_.backend != backend) return;
    try {
      backends_.emplace_back(choose_hardware({backend, options_.threads, {}, simd, {}}), chains);
      if (backend == BackendKind::cuda) gpus_ = backends_.back().first;
    } catch (const Error& error) {
      if (options_.backend == backend) throw;
      say(fmt::format("{}: skipped: {}\n", name_of(backend), error.what()));
    }
  }

  void check_devices() {
    say(kernels::cuda_versions() + "\n");
    std::string problem;
    for (const kernels::Gpu& gpu : kernels::list_gpus(problem)) {
      if (std::find(gpus_->gpus.begin(), gpus_->gpus.end(), gpu.device) == gpus_->gpus.end()) continue;
      say(fmt::format("GPU {}: {} ({})\n", gpu.device, gpu.name, gpu.details));
      const double excess = fast_maths_excess(gpu.device);
      verdict(fmt::format("random numbers, and fast maths at {:.2g} of the allowed error", excess),
              excess <= 1);
    }
  }

  void check_case(const std::string& name, const Settings& settings) {
    const Hardware hardware = on_cpu(BackendKind::reference);
    const Timed reference = timed_run(settings, hardware, 200'000);
    say(fmt::format("\n{}\n  {:<36} {:9.3g} steps/s\n", name, hardware.description, reference.speed()));
    for (const auto& [own, chains] : backends_) {
      const Timed timed = timed_run(settings, own, chains);
      const Comparison total = compare_all(timed.result, reference.result);
      verdict(fmt::format("{:<36} {:9.3g} steps/s   chi2/bin = {:.2f} in {} bins", own.description,
                          timed.speed(), total.chi2_per_bin(), total.bins),
              total.agree);
      if (const auto& grid = timed.agreement) {
        verdict(fmt::format("{:<36} against the solution on a grid: chi2/sum = {:.2f} in {} sums", "",
                            grid->chi2_per_sum, grid->sums),
                grid->holds());
      }
    }
    if (gpus_) check_gpu_bits(settings);
  }

  void check_gpu_bits(const Settings& settings) {
    const std::uint64_t chains = std::min<std::uint64_t>(options_.gpu_chains / 10 + 1, 500'000);
    const ResultData usual = timed_run(settings, *gpus_, chains).result;
    // Both draw the same random numbers, so they differ only where rounding has changed a decision.
    const Timed cpu = timed_run(settings, on_cpu(BackendKind::cpu), chains);
    double worst = 0;
    for (const Comparison& one : compare(usual, cpu.result, {0.5, 0, 1, 1}))
      worst = std::max(worst, one.chi2_per_bin());
    verdict(fmt::format("the chains of the CPU: chi2/bin = {:.2g}", worst), worst < 0.1);

    Hardware reshaped = *gpus_;
    reshaped.launch_shape = {3, 41};
    verdict("the same bits in another shape of launch",
            have_same_sums(usual, timed_run(settings, reshaped, chains).result));
    for (const int device : gpus_->gpus.size() > 1 ? gpus_->gpus : std::vector<int>{}) {
      Hardware alone = *gpus_;
      alone.gpus = {device};
      verdict(fmt::format("the same bits on GPU {} alone", device),
              have_same_sums(usual, timed_run(settings, alone, chains).result));
    }
  }

  void time_to_precision() {
    say("\ntime to precision, for the default kernel\n");
    std::vector<std::pair<Hardware, double>> runs = {{on_cpu(BackendKind::cpu), options_.precision}};
    if (gpus_) runs.insert(runs.end(), {{*gpus_, options_.precision}, {*gpus_, options_.precision / 5}});
    for (const auto& [hardware, precision] : runs) {
      Settings settings;
      settings.run.precision = precision;
      const Timed timed = timed_run(settings, hardware, std::nullopt);
      const double error = precision_of(timed.result, region_bins(settings, timed.result.axes)).error;
      say(fmt::format("  {:<36} E = {:.3g} in T = {:.3g} s, T E^2 = {:.3g} s, {:.3g} steps/s\n",
                      hardware.description, error, timed.seconds, timed.seconds * error * error,
                      timed.speed()));
    }
  }

  const SelftestOptions& options_;
  std::vector<std::pair<Hardware, std::uint64_t>> backends_;
  std::optional<Hardware> gpus_;
  std::string text_;
  bool passed_ = true;
};

}  // namespace

int selftest_command(const SelftestOptions& options) {
  if (options.backend == BackendKind::reference)
    reject("--backend: the reference is what the others are checked against");
  if (options.precision <= 0) reject("--precision must be above 0");
  if (!options.report.empty()) check_writable(options.report);
  return Selftest(options).run();
}

}  // namespace ccfm::cli
