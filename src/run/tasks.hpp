// The work of a round, which threads, GPUs and ranks take as they come free.
#pragma once

#include <algorithm>
#include <functional>
#include <mutex>
#include <numeric>
#include <optional>

#include "results/tally.hpp"

namespace ccfm {

/// Each batch of a round is cut into equal tickets. These are from `begin` to `end`, excluded, in one batch.
struct Tickets {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

/// Gives up to that many tickets, and none once the round is given out. Any thread may call it.
using TakeTickets = std::function<Tickets(std::uint64_t)>;

class TicketRoll {
 public:
  explicit TicketRoll(std::uint64_t per_batch) : per_batch_(per_batch) {}

  Tickets take(std::uint64_t count) {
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
struct Crew {
  std::uint64_t cores = 0;
  std::uint64_t gpus = 0;

  /// A core takes one.
  [[nodiscard]] std::uint64_t tickets_of_gpu() const { return cores > 0 ? 1024 : 1; }

  /// A core empties and scans all the cells after each task, so batches are only cut up to keep every core
  /// busy. GPUs differ in speed, so each gets about 16 tasks.
  [[nodiscard]] std::uint64_t tickets_per_batch() const {
    if (gpus > 0) return (gpus + 1) / 2 * tickets_of_gpu();
    return kBatches % cores == 0 ? 1
                                 : std::min(cores / std::gcd<std::uint64_t>(cores, kBatches), 1 + cores / 4);
  }
};

struct Task {
  std::uint32_t batch;
  Rows rows;
};

struct Tasks {
  ChainRange range;
  Crew crew;
  TakeTickets take;

  /// The next that has any chains.
  [[nodiscard]] std::optional<Task> next(bool for_gpu) const {
    const std::uint64_t per_batch = crew.tickets_per_batch();
    while (true) {
      const Tickets tickets = take(for_gpu ? crew.tickets_of_gpu() : 1);
      if (tickets.begin == tickets.end) return std::nullopt;
      const auto batch = static_cast<std::uint32_t>(tickets.begin / per_batch);
      const Rows all = range.rows(batch);
      const auto rows_before = [&](std::uint64_t ticket) {
        return static_cast<std::uint64_t>(Int128{all.count} * (ticket - batch * per_batch) / per_batch);
      };
      const std::uint64_t skipped = rows_before(tickets.begin);
      if (const std::uint64_t count = rows_before(tickets.end) - skipped; count > 0)
        return Task{batch, {all.first + skipped * all.stride, count, all.stride}};
    }
  }
};

}  // namespace ccfm
