// Takes the place of ranks.cpp in a build without MPI.
#include <cstdlib>

#include "cli/mpi_ranks.hpp"
#include "util/fail.hpp"

namespace ccfm::cli {

int with_ranks(const std::string& /*shard*/, const std::function<int(Ranks&)>& job) {
  const char* size = std::getenv("OMPI_COMM_WORLD_SIZE");
  if (size != nullptr && std::string(size) != "1") {
    fail(ErrorKind::unavailable,
         "this build has no MPI, so every rank would repeat the same run; run scripts/setup and build again, "
         "or use --shard");
  }
  Ranks alone;
  return job(alone);
}

}  // namespace ccfm::cli
