// Run control: rounds of chains, progress, checkpoints and the stopping rule.
#pragma once

#include "collinear/bin_check.hpp"
#include "results/result.hpp"
#include "run/engine.hpp"
#include "run/ranks.hpp"
#include "util/fail.hpp"
#include "util/out_of_memory.hpp"

namespace ccfm {

constexpr std::uint64_t kDefaultChains = 5'000'000;

struct RunControl {
  Hardware hardware;
  Ranks* ranks = nullptr;  ///< Null for a process on its own.

  /// Called between rounds, about once a second. Returning false on any rank interrupts the run.
  std::function<bool(const Progress&)> progress;

  /// Called on the root at intervals, with a result that a later run can continue.
  std::function<void(const ResultData&)> checkpoint;
  double checkpoint_seconds = 600;

  bool with_deviations = false;  ///< Evaluation needs them. Files do not.

  /// Called on the root with the work that is left, if any, before a DeviceFault is thrown.
  std::function<void(const ResultData&)> rescue{};
};

enum class RunEnd {
  finished,
  interrupted,  ///< The result is a checkpoint.
  chain_limit,  ///< Before the precision was reached.
  unreachable,  ///< Too many bins of the region stay empty for any precision to be reached.
};

struct RunOutcome {
  ResultData result;  ///< Complete on the root only.
  RunEnd end = RunEnd::finished;
  std::optional<GridAgreement> agreement{};  ///< Of a pb run that has ended.
};

/// What the user should know about a run that has ended.
std::vector<std::string> warnings_of(const RunOutcome& outcome);

/// Throws, naming `name`, unless a run with `settings` can continue `earlier`.
void check_continues(const Settings& settings, const ResultData& earlier, const std::string& name);

/// The error of a run that ran out of memory, with how much would be enough.
OutOfMemory memory_refusal(const Settings& settings, const Hardware& hardware);

/// Runs the evolution, or continues the root's `earlier` one.
RunOutcome evolve(const Settings& settings, const RunControl& control,
                  std::optional<ResultData> earlier = std::nullopt);

}  // namespace ccfm
