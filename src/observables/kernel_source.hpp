// The evolutions that a fit runs.
#pragma once

#include <atomic>
#include <thread>

#include "convolution/kernel_moments.hpp"
#include "run/evolve.hpp"
#include "util/stopwatch.hpp"

namespace ccfm {

/// Thrown when the user has stopped a fit.
struct FitInterrupted : std::exception {};

class KernelSource {
 public:
  /// `go_on` is asked at least once a second, on the thread that makes this.
  KernelSource(Hardware hardware, std::function<bool()> go_on)
      : hardware_(std::move(hardware)), go_on_(std::move(go_on)) {}

  /// Throws once the user has stopped the fit. Any thread may call it, and as often as it likes.
  void poll() {
    constexpr double kSecondsBetween = 0.25;
    if (std::this_thread::get_id() == owner_ && since_asked_.seconds() > kSecondsBetween) {
      stopped_ = stopped_ || !go_on_();
      since_asked_ = {};
    }
    if (stopped_) throw FitInterrupted();
  }

  RunOutcome evolve(const Settings& settings, bool with_deviations = false) {
    RunControl control;
    control.hardware = hardware_;
    control.progress = [this](const Progress& /*progress*/) { return !(stopped_ = stopped_ || !go_on_()); };
    control.with_deviations = with_deviations;
    RunOutcome outcome = ccfm::evolve(settings, control);
    if (stopped_) throw FitInterrupted();
    count_ += settings.start.valence_only() ? 0 : 1;
    return outcome;
  }

  /// The kernel that takes the start of a parton, with the sampler aimed at the [region] of `settings`.
  KernelMoments kernel(Settings settings, Parton parton) {
    StartSettings start;
    start.partons = settings.start.partons;
    std::erase_if(start.partons, [&](Parton other) { return is_valence(other) || is_valence(parton); });
    if (is_valence(parton)) start.partons = {parton};
    start.form = named<StartForm>("kernel");
    settings.start = std::move(start);
    settings.run.precision.reset();
    return kernel_moments(evolve(settings).result, parton);
  }

  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] std::size_t threads() const { return hardware_.threads; }

 private:
  Hardware hardware_;
  std::function<bool()> go_on_;
  std::thread::id owner_ = std::this_thread::get_id();
  Stopwatch since_asked_;
  std::atomic<bool> stopped_ = false;
  std::size_t count_ = 0;
};

}  // namespace ccfm
