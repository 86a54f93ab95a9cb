// The evolutions that a fit runs.
#pragma once

#include <atomic>
#include <thread>

#include "density/kernel_moments.hpp"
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

  /// The kernel of the gluon, or the one that serves both valence quarks, on the grid of `settings`.
  RunOutcome evolve_kernel(Settings settings, bool valence) {
    StartSettings start;
    start.form = Form::kernel;
    start.partons = settings.start.partons;
    std::erase_if(start.partons, is_valence);
    if (valence) start.partons = {Parton::u_valence};
    settings.start = std::move(start);
    RunControl control;
    control.hardware = hardware_;
    control.progress = [this](const Progress& /*progress*/) { return !(stopped_ = stopped_ || !go_on_()); };
    RunOutcome outcome = evolve(settings, control);
    if (stopped_) throw FitInterrupted();
    count_ += valence ? 0 : 1;
    return outcome;
  }

  KernelMoments moments(const Settings& settings, bool valence) {
    return kernel_moments(evolve_kernel(settings, valence).result,
                          valence ? Parton::u_valence : Parton::gluon);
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

/// Valence quarks are a twentieth of F2 at small x, and need fewer chains.
constexpr std::uint64_t valence_chains(std::uint64_t gluon_chains) { return gluon_chains / 5 + 1; }

}  // namespace ccfm
