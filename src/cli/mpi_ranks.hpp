#pragma once

#include <functional>

#include "run/ranks.hpp"

namespace ccfm::cli {

/// Runs `job` with the MPI ranks if a launcher started this process with others, and alone otherwise. So do
/// tasks of srun that each have their own `shard`. An exception on one rank is reported, and ends them all.
int with_ranks(const std::string& shard, const std::function<int(Ranks&)>& job);

}  // namespace ccfm::cli
