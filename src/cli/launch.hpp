#pragma once

#include <cstdlib>

#include "cli/console.hpp"
#include "run/agreement.hpp"
#include "util/numbers.hpp"

namespace ccfm::cli {

/// The number of processes that mpirun or srun has started together with this one, if it says so.
inline std::optional<std::uint64_t> stated_tasks() {
  // A batch script has SLURM_NTASKS too, but is no step.
  const bool step = std::getenv("SLURM_STEP_ID") != nullptr;
  for (const char* name :
       {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS", step ? "SLURM_NTASKS" : ""}) {
    if (const char* value = std::getenv(name)) return parse_count(value);
  }
  return std::nullopt;
}

inline std::uint64_t launched_tasks() { return stated_tasks().value_or(1); }

/// Refuses ranks that would make different runs, and warns of tasks that are no ranks.
inline void check_launch(Ranks& ranks, const Settings& settings, const std::string& task) {
  check_same_run(ranks, settings, task);
  if (ranks.size() > 1 || launched_tasks() <= 1 || settings.run.shard.count > 1) return;
  warn(fmt::format(
      "this is one of {} tasks, but MPI does not join them, so each task repeats the whole run; use mpirun "
      "or srun --mpi=pmix with a build that has MPI, or give each task its own --shard or --seed and output",
      launched_tasks()));
}

}  // namespace ccfm::cli
