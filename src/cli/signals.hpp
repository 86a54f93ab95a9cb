#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <csignal>
#include <cstdlib>
#include <functional>
#include <mutex>
#include <thread>

namespace ccfm::cli {

inline std::atomic<int> stop_signal = 0;

/// While it lives, the stop signals only set stop_signal.
class SignalTrap {
 public:
  SignalTrap() {
    struct sigaction action {};
    action.sa_handler = [](int signal) { stop_signal = signal; };
    action.sa_flags = SA_RESTART;
    for (std::size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &action, &before_[i]);
  }
  SignalTrap(const SignalTrap&) = delete;
  SignalTrap& operator=(const SignalTrap&) = delete;
  ~SignalTrap() {
    for (std::size_t i = 0; i < kSignals.size(); ++i) sigaction(kSignals[i], &before_[i], nullptr);
  }

 private:
  static constexpr std::array kSignals = {SIGINT, SIGTERM, SIGUSR1};
  std::array<struct sigaction, kSignals.size()> before_{};
};

/// While it lives, a stop signal that has not been obeyed within a second ends the process, after
/// `last_words`. It is for work that has nothing to save, and may be deep in a library.
class StopDeadline {
 public:
  explicit StopDeadline(std::function<void()> last_words)
      : watcher_([last_words = std::move(last_words)](const std::stop_token& over) {
          constexpr int kLooksPerSecond = 20;
          std::mutex mutex;
          std::condition_variable_any never;
          std::unique_lock lock(mutex);
          for (int late = 0; late < kLooksPerSecond; late += stop_signal != 0 ? 1 : 0) {
            never.wait_for(lock, over, std::chrono::milliseconds(1000 / kLooksPerSecond),
                           [] { return false; });
            if (over.stop_requested()) return;
          }
          last_words();
          std::_Exit(128 + stop_signal);
        }) {}

 private:
  std::jthread watcher_;
};

}  // namespace ccfm::cli
