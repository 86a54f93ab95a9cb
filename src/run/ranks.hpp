#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "run/hardware.hpp"
#include "run/tasks.hpp"

namespace ccfm {

/// The processes that share a run. This base class is a process on its own. All ranks must make the same
/// calls in the same order.
class Ranks {
 public:
  virtual ~Ranks() = default;

  [[nodiscard]] virtual std::size_t rank() const { return 0; }
  [[nodiscard]] virtual std::size_t size() const { return 1; }
  [[nodiscard]] virtual NodeShare node_share() const { return {}; }
  [[nodiscard]] bool is_root() const { return rank() == 0; }

  /// Every rank's `values`, one rank after another.
  virtual std::vector<std::uint64_t> all_gather(std::vector<std::uint64_t> values) { return values; }

  /// Overwrites `bytes` with the root's.
  virtual void broadcast(std::span<std::byte> /*bytes*/) {}

  /// Calls `work` on every rank, with one queue of chunks for all. If it throws on one, the others get no
  /// more.
  virtual void deal(std::uint64_t per_batch, const std::function<void(const TakeChunks&)>& work) {
    WorkQueue queue(per_batch);
    work([&](std::uint64_t count) { return queue.take(count); });
  }

  /// Adds every rank's sums to the root's, and empties the others.
  virtual void move_to_root(Tally& /*tally*/) {}
};

}  // namespace ccfm
