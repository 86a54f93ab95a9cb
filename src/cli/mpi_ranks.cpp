#include "cli/mpi_ranks.hpp"

#include <mpi.h>

#include <cstdlib>
#include <cstring>

#include "cli/console.hpp"
#include "run/agreement.hpp"
#include "util/build_info.hpp"

namespace ccfm::cli {
namespace {

/// Stored sums are below 2^126 and no rank adds as much again, so this cannot wrap. Tally::set checks the
/// outcome.
// NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature.
void add_sums(void* from, void* to, int* count, MPI_Datatype* /*type*/) {
  for (std::size_t at = 0; at < static_cast<std::size_t>(*count) * sizeof(Int128); at += sizeof(Int128)) {
    Int128 a = 0;
    Int128 b = 0;
    std::memcpy(&a, static_cast<char*>(from) + at, sizeof a);  // MPI's buffers need not be aligned.
    std::memcpy(&b, static_cast<char*>(to) + at, sizeof b);
    b += a;
    std::memcpy(static_cast<char*>(to) + at, &b, sizeof b);
  }
}

/// MPI's default handler ends the job if one of these calls fails.
class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    world_ = place_in(MPI_COMM_WORLD);
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    node_ = place_in(node);
    MPI_Comm_free(&node);
    MPI_Type_contiguous(sizeof(Int128), MPI_BYTE, &sum_type_);
    MPI_Type_commit(&sum_type_);
    MPI_Op_create(add_sums, 1, &add_);
  }
  MpiRanks(const MpiRanks&) = delete;
  MpiRanks& operator=(const MpiRanks&) = delete;
  ~MpiRanks() override {
    MPI_Op_free(&add_);
    MPI_Type_free(&sum_type_);
    MPI_Finalize();
  }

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

  void move_to_root(Tally& tally) override {
    constexpr std::size_t kSlab = 1 << 17;  // Sums in one message.
    std::vector<Int128> own;
    std::vector<Int128> total(kSlab);
    for (std::size_t first = 0; first < tally.low().size(); first += kSlab) {
      own.resize(std::min(kSlab, tally.low().size() - first));
      for (std::size_t i = 0; i < own.size(); ++i) own[i] = tally.sum(first + i);
      MPI_Reduce(own.data(), total.data(), static_cast<int>(own.size()), sum_type_, add_, 0, MPI_COMM_WORLD);
      for (std::size_t i = 0; i < own.size(); ++i) tally.set(first + i, is_root() ? total[i] : 0);
    }
  }

 private:
  static NodeShare place_in(MPI_Comm communicator) {
    int rank = 0;
    int size = 1;
    MPI_Comm_rank(communicator, &rank);
    MPI_Comm_size(communicator, &size);
    return {static_cast<std::size_t>(rank), static_cast<std::size_t>(size)};
  }

  NodeShare world_;
  NodeShare node_;
  MPI_Datatype sum_type_ = MPI_DATATYPE_NULL;
  MPI_Op add_ = MPI_OP_NULL;
};

bool started_by_launcher() {
  const auto is_set = [](const char* variable) { return std::getenv(variable) != nullptr; };
  return is_set("OMPI_COMM_WORLD_SIZE") || is_set("PMIX_RANK") || is_set("PMI_RANK");
}

}  // namespace

int with_ranks(const std::function<int(Ranks&)>& job) {
  if (!started_by_launcher()) {
    Ranks alone;
    return job(alone);
  }
  MpiRanks ranks;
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
