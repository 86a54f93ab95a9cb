// The work of a round, which threads, GPUs and ranks take as they come free.
#pragma once

#include <algorithm>
#include <functional>
#include <mutex>
#include <numeric>
#include <optional>

#include "results/tally.hpp"

namespace ccfm {

/// Each batch of a round is cut into equal chunks. These are from `begin` to `end`, excluded, in one batch.
struct Chunks {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

/// Gives up to that many chunks, and none once the round is given out. Any thread may call it.
using TakeChunks = std::function<Chunks(std::uint64_t)>;

class WorkQueue {
 public:
  explicit WorkQueue(std::uint64_t per_batch) : per_batch_(per_batch) {}

  Chunks take(std::uint64_t count) {
    const std::lock_guard lock(mutex_);
    const std::uint64_t begin = next_;
    next_ = std::min({begin + count, (begin / per_batch_ + 1) * per_batch_, kBatches * per_batch_});
    return {begin, next_};
  }

  /// Gives out no more.
  void cancel() {
    const std::lock_guard lock(mutex_);
    next_ = kBatches * per_batch_;
  }

 private:
  std::uint64_t per_batch_;
  std::uint64_t next_ = 0;
  std::mutex mutex_;
};

/// The workers of all ranks.
struct WorkerCount {
  std::uint64_t cores = 0;
  std::uint64_t gpus = 0;

  /// A core takes one.
  [[nodiscard]] std::uint64_t chunks_of_gpu() const { return cores > 0 ? 1024 : 1; }

  /// A core empties and scans all the cells after each task, so batches are only cut up to keep every core
  /// busy. GPUs differ in speed, so each gets about 16 tasks.
  [[nodiscard]] std::uint64_t chunks_per_batch() const {
    if (gpus > 0) return (gpus + 1) / 2 * chunks_of_gpu();
    return kBatches % cores == 0 ? 1
                                 : std::min(cores / std::gcd<std::uint64_t>(cores, kBatches), 1 + cores / 4);
  }
};

struct Task {
  std::uint32_t batch;
  Serials serials;
};

struct Tasks {
  ChainRange range;
  WorkerCount workers;
  TakeChunks take;

  /// The next that has any chains.
  [[nodiscard]] std::optional<Task> next(bool for_gpu) const {
    const std::uint64_t per_batch = workers.chunks_per_batch();
    while (true) {
      const Chunks chunks = take(for_gpu ? workers.chunks_of_gpu() : 1);
      if (chunks.begin == chunks.end) return std::nullopt;
      const auto batch = static_cast<std::uint32_t>(chunks.begin / per_batch);
      const Serials all = range.serials(batch);
      const auto serials_before = [&](std::uint64_t chunk) {
        return static_cast<std::uint64_t>(Int128{all.count} * (chunk - batch * per_batch) / per_batch);
      };
      const std::uint64_t skipped = serials_before(chunks.begin);
      if (const std::uint64_t count = serials_before(chunks.end) - skipped; count > 0)
        return Task{batch, {all.first + skipped * all.stride, count, all.stride}};
    }
  }
};

}  // namespace ccfm
