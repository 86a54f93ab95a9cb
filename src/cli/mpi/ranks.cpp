#include "cli/mpi_ranks.hpp"

#include <mpi.h>

#include <array>
#include <cstdlib>
#include <future>
#include <set>
#include <thread>

#include "cli/launch.hpp"
#include "run/agreement.hpp"
#include "util/build_info.hpp"

namespace ccfm::cli {
namespace {

// A rank may ask for the chunks of its next cascade while the root still deals the last, so each deal has a
// tag.
enum Tag { kAnswer, kSums, kFirstDeal };
constexpr int kDealTags = 256;

// In place of a number of chunks.
constexpr std::uint64_t kDone = 0;
constexpr std::uint64_t kFailed = ~std::uint64_t{0};

/// Answers the requests of the other ranks until all are done. A blocking receive would spin on a core that a
/// worker needs.
void serve(WorkQueue& queue, std::size_t others, int tag) {
  while (others > 0) {
    int waiting = 0;
    MPI_Status status;
    // Open MPI may only report at the second look what the first has made it find.
    for (int look = 0; look < 2 && waiting == 0; ++look)
      MPI_Iprobe(MPI_ANY_SOURCE, tag, MPI_COMM_WORLD, &waiting, &status);
    if (waiting == 0) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      continue;
    }
    std::uint64_t count = 0;
    MPI_Recv(&count, 1, MPI_UINT64_T, status.MPI_SOURCE, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    if (count == kFailed) queue.cancel();
    if (count == kFailed || count == kDone) {
      --others;
      continue;
    }
    const Chunks chunks = queue.take(count);
    MPI_Send(&chunks, 2, MPI_UINT64_T, status.MPI_SOURCE, kAnswer, MPI_COMM_WORLD);
  }
}

void request(std::uint64_t count, int tag) { MPI_Send(&count, 1, MPI_UINT64_T, 0, tag, MPI_COMM_WORLD); }

/// MPI's default handler ends the job if one of these calls fails.
class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED)
      fail(ErrorKind::unavailable, "this MPI library does not allow threads");
    world_ = place_in(MPI_COMM_WORLD);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    node_ = place_in(node);
    MPI_Comm_free(&node);
  }
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;
  ~MpiRanks() override { MPI_Finalize(); }

  [[nodiscard]] std::size_t rank() const override { return world_.rank; }
  [[nodiscard]] std::size_t size() const override { return world_.ranks; }
  [[nodiscard]] NodeShare node_share() const override { return node_; }

  std::vector<std::uint64_t> all_gather(std::vector<std::uint64_t> values) override {
    std::vector<std::uint64_t> all(values.size() * size());
    const auto count = static_cast<int>(values.size());
    MPI_Allgather(values.data(), count, MPI_UINT64_T, all.data(), count, MPI_UINT64_T, MPI_COMM_WORLD);
    return all;
  }

  void broadcast(std::span<std::byte> bytes) override {
    MPI_Bcast(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, 0, MPI_COMM_WORLD);
  }

  void deal(std::uint64_t per_batch, const std::function<void(const TakeChunks&)>& work) override {
    const int tag = kFirstDeal + deals_;
    deals_ = (deals_ + 1) % kDealTags;
    if (!is_root()) return ask_root(work, tag);
    WorkQueue queue(per_batch);
    auto server = std::async(std::launch::async, serve, std::ref(queue), size() - 1, tag);
    try {
      work([&](std::uint64_t count) { return queue.take(count); });
    } catch (...) {
      queue.cancel();
      server.get();
      throw;
    }
    server.get();
  }

  /// Along a binary tree.
  void move_to_root(Tally& tally) override {
    for (std::size_t step = 1; step < size(); step *= 2) {
      if (rank() % (2 * step) != 0) return send(tally, static_cast<int>(rank() - step));
      if (rank() + step < size()) receive(tally, static_cast<int>(rank() + step));
    }
  }

 private:
  static void ask_root(const std::function<void(const TakeChunks&)>& work, int tag) {
    std::mutex mutex;
    try {
      work([&](std::uint64_t count) {
        const std::lock_guard lock(mutex);
        Chunks chunks;
        request(count, tag);
        MPI_Recv(&chunks, 2, MPI_UINT64_T, 0, kAnswer, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        return chunks;
      });
    } catch (...) {
      request(kFailed, tag);
      throw;
    }
    request(kDone, tag);
  }

  /// Two messages for each kt bin, with its low and its high words. One of zeros is empty.
  static void send(Tally& tally, int to) {
    const TallyShape& shape = tally.shape();
    std::vector<std::int64_t> words(shape.sums_per_row());
    for (std::size_t message = 0; message < 2 * shape.nk; ++message) {
      bool any = false;
      for (std::size_t ix = 0; ix < shape.nx(); ++ix) {
        const std::span column =
            std::span(words).subspan(ix * shape.sums_per_column(), shape.sums_per_column());
        any |= tally.column_words(message / 2 * shape.nx() + ix, message % 2 == 1, column);
      }
      MPI_Send(words.data(), any ? static_cast<int>(words.size()) : 0, MPI_INT64_T, to, kSums,
               MPI_COMM_WORLD);
      if (any) std::fill(words.begin(), words.end(), 0);
    }
    tally.clear();
  }

  static void receive(Tally& tally, int from) {
    std::vector<std::int64_t> words(tally.shape().sums_per_row());
    for (std::size_t message = 0; message < 2 * tally.shape().nk; ++message) {
      MPI_Status status;
      int count = 0;
      MPI_Recv(words.data(), static_cast<int>(words.size()), MPI_INT64_T, from, kSums, MPI_COMM_WORLD,
               &status);
      MPI_Get_count(&status, MPI_INT64_T, &count);
      if (count > 0) tally.add_row(message / 2, words, message % 2 == 1);
    }
  }

  static NodeShare place_in(MPI_Comm communicator) {
    int rank = 0;
    int size = 1;
    MPI_Comm_rank(communicator, &rank);
    MPI_Comm_size(communicator, &size);
    return {static_cast<std::size_t>(rank), static_cast<std::size_t>(size)};
  }

  NodeShare world_;
  NodeShare node_;
  int deals_ = 0;
};

bool is_in_environment(const char* variable) { return std::getenv(variable) != nullptr; }

/// Most builds of Open MPI die at their start under PMI2, so MPI is left alone where it has nothing to join.
bool needs_mpi(bool is_shard) {
  if (stated_tasks() == 1) return false;
  if (is_in_environment("OMPI_COMM_WORLD_SIZE") || is_in_environment("PMIX_RANK")) return true;
  if (!is_in_environment("PMI_RANK") || (is_shard && is_in_environment("SLURM_STEP_ID"))) return false;
#ifdef OPEN_MPI
  if (std::string_view(std::getenv("PMI_RANK")) == "0")
    note(
        "Open MPI seldom starts under PMI2. If it fails, use srun --mpi=pmix, mpirun, or a --shard for each "
        "task");
#endif
  return true;
}

}  // namespace

int with_ranks(const std::string& shard, const std::function<int(Ranks&)>& job) {
  Ranks alone;
  if (!needs_mpi(!shard.empty())) return job(alone);
  std::optional<MpiRanks> joined(std::in_place);
  const auto shards = joined->all_gather({std::hash<std::string>()(shard)});
  if (!is_in_environment("OMPI_COMM_WORLD_SIZE") &&
      std::set(shards.begin(), shards.end()).size() == shards.size()) {
    joined.reset();
    return job(alone);
  }
  MpiRanks& ranks = *joined;
  try {
    check_same_version(ranks, kVersion);
    return job(ranks);
  } catch (const std::exception& error) {
    note(fmt::format("error on rank {}: {}", ranks.rank(), error.what()));
    MPI_Abort(MPI_COMM_WORLD, kFailure);
    return kFailure;
  }
}

}  // namespace ccfm::cli
