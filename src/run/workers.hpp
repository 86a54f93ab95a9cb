// The engines of a run on all its ranks, and the way of their sums to the tallies.
#pragma once

#include "results/result.hpp"
#include "run/engine.hpp"
#include "run/ranks.hpp"

namespace ccfm {

/// What a round took on the slowest rank.
struct RoundCost {
  double seconds = 0;
  double fixed_seconds = 0;
  double fill = 0;  ///< As Engine::fill.
};

/// All ranks must make the same calls. A DeviceFault on one is thrown on all, and leaves the tallies with
/// exactly the chains below `delivered`.
class Workers {
 public:
  /// `result` must have its settings. It must get the sums of each cascade that is added.
  Workers(ResultData& result, const Hardware& hardware, Ranks& ranks, std::uint64_t first_chain);

  /// The engine is asked for the units of the new tallies.
  const Engine& add(const Cascade& cascade);

  /// Runs the chains from the last round's end up to `end`. The calling thread does `meanwhile`, which may
  /// use the result but not the ranks.
  RoundCost run_round(std::uint64_t end, const std::function<void()>& meanwhile);

  /// Brings the sums of all rounds so far to the tallies, and with `to_root` to the root's. With
  /// `overlapped`, a process on its own does that during its next round.
  void collect(bool to_root, bool overlapped);

  /// Forgets the chains since the last collection, which devices have buffered. No round may follow.
  void drop_last_round() { started_ = sealed_; }

  /// Moves the tallies and the effort of all ranks to the root.
  void gather();

  /// Whether sums stay on devices between rounds.
  [[nodiscard]] bool buffer_sums() const { return buffer_sums_; }
  [[nodiscard]] std::uint64_t delivered() const { return delivered_; }

 private:
  [[nodiscard]] std::vector<Tally*> tallies_of(std::size_t cascade) const;
  void fetch();
  void deliver();

  /// Keeps the message of a DeviceFault, and returns whether there has been none.
  bool attempt(const std::function<void()>& action);
  void throw_any_fault();

  ResultData& result_;
  Hardware hardware_;
  Ranks& ranks_;
  WorkerCount workers_;
  bool buffer_sums_ = false;
  std::vector<std::unique_ptr<Engine>> engines_;
  std::uint64_t started_, sealed_, delivered_;  ///< The chains below these numbers.
  Effort unshared_effort_;
  std::mutex fault_mutex_;
  std::string fault_;
};

}  // namespace ccfm
