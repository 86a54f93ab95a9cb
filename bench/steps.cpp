// Prints, for each back end and scheme: name, threads, scheme, and the median and the best steps a second.
// A step is one trial branching. Tallies are included, and the tables and the adjoint solution are not.
#include <algorithm>

#include "kernels/cpu_launcher.hpp"
#include "run/engine.hpp"
#include "run/hardware.hpp"
#include "settings/names.hpp"
#include "util/stopwatch.hpp"

namespace ccfm {
namespace {

constexpr std::size_t kRounds = 5;

/// One back end on the manual's settings.
class Contender {
 public:
  Contender(const Scheme* scheme, const Hardware& hardware)
      : label_(fmt::format(
            "{} {} {}",
            hardware.backend == BackendKind::cpu ? "cpu:" + hardware.simd : name_of(hardware.backend),
            hardware.threads, name_of(scheme))),
        workers_(count_workers(hardware)) {
    Settings settings;
    settings.evolution.scheme = scheme;
    const Cascade cascade = make_cascade(settings, settings.cascades().front(), ignore_warning);
    engine_ = make_engine(cascade, hardware);
    tally_.emplace(TallyShape(inner_axes(settings), cascade.top_x), engine_->suggested_units()[0]);
    while (time_chains() < 0.25) chains_ *= 3;
    speeds_.clear();
  }

  double time_chains() {
    const Stopwatch watch;
    const Effort effort = engine_->run({1, {}, 0, chains_}, workers_, std::array{&tally_.value()});
    speeds_.push_back(static_cast<double>(effort.steps) / watch.seconds());
    return watch.seconds();
  }

  void report() {
    std::sort(speeds_.begin(), speeds_.end());
    fmt::print("{} {:.0f} {:.0f}\n", label_, speeds_[speeds_.size() / 2], speeds_.back());
  }

 private:
  std::string label_;
  WorkerCount workers_;
  std::unique_ptr<Engine> engine_;
  std::optional<Tally> tally_;
  std::uint64_t chains_ = 30'000;
  std::vector<double> speeds_;
};

void measure(const Scheme* scheme) {
  std::vector<HardwareRequest> requests = {{BackendKind::cuda, 1, {}, "", {}},
                                           {BackendKind::cpu, 2, {}, "", {}}};
  for (const auto* target : kernels::simd_targets())
    requests.push_back({BackendKind::cpu, 1, {}, target->name, {}});
  for (const BackendKind backend : {BackendKind::cuda_host, BackendKind::reference})
    requests.push_back({backend, 1, {}, "", {}});
  std::vector<Contender> contenders;
  for (const auto& request : requests) {
    try {
      contenders.emplace_back(scheme, choose_hardware(request));
    } catch (const Error& error) {
      fmt::print(stderr, "{} is not measured: {}\n", name_of(request.backend), error.what());
    }
  }
  // In turns, so that a busy spell of the machine hits them all.
  for (std::size_t round = 0; round < kRounds; ++round) {
    for (auto& contender : contenders) contender.time_chains();
  }
  for (auto& contender : contenders) contender.report();
}

}  // namespace
}  // namespace ccfm

int main() {
  ccfm::measure(ccfm::named<ccfm::Scheme>("updfevolv"));
  ccfm::measure(ccfm::named<ccfm::Scheme>("standard"));
}
