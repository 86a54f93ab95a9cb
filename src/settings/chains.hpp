// How source chains are numbered.
//
// Chain c has the serial c / 32 in the batch c % 32. Shard I of N owns the serials that leave remainder I.
// Neither depends on the length of the run or on who runs the chain, so a run can be cut up and extended at
// will.
#pragma once

#include <cstdint>

#include <cstdint>

namespace ccfm {

constexpr std::uint32_t kBatches = 32;

/// Part `index` of a run that is shared out among `count` jobs.
struct Shard {
  std::uint32_t index = 0;
  std::uint32_t count = 1;
  bool operator==(const Shard&) const = default;
};

/// The serials first, first + stride, ... of one batch.
struct Serials {
  std::uint64_t first = 0;
  std::uint64_t count = 0;
  std::uint32_t stride = 1;
};

/// The chains from `begin` to `end`, excluded, that belong to a shard.
struct ChainRange {
  std::uint64_t seed = 0;
  Shard shard;
  std::uint64_t begin = 0;
  std::uint64_t end = 0;

  [[nodiscard]] Serials serials(std::uint32_t batch) const {
    const auto owned_below = [&](std::uint64_t chain) {
      const std::uint64_t serial = (chain + kBatches - 1 - batch) / kBatches;
      return (serial + shard.count - 1 - shard.index) / shard.count;
    };
    return {shard.index + owned_below(begin) * shard.count, owned_below(end) - owned_below(begin),
            shard.count};
  }

  [[nodiscard]] std::uint64_t size() const {
    std::uint64_t chains = 0;
    for (std::uint32_t batch = 0; batch < kBatches; ++batch) chains += serials(batch).count;
    return chains;
  }

  bool operator==(const ChainRange&) const = default;
};

/// What a back end did.
struct Effort {
  std::uint64_t steps = 0;         ///< Trial branchings.
  std::uint64_t frozen_steps = 0;  ///< Those of histories that had reached a limit on work or stack.

  /// The time that went into the cells and not into chains, which depends on the grid alone. It is not
  /// stored.
  double fixed_seconds = 0;

  Effort& operator+=(const Effort& other) {
    steps += other.steps;
    frozen_steps += other.frozen_steps;
    fixed_seconds += other.fixed_seconds;
    return *this;
  }
};

/// One tally cell: a sum of weights, and of weights times the position inside the x bin.
struct alignas(16) Cell {
  std::int64_t weight = 0;
  std::int64_t moment = 0;
};

/// A back end's cells are exact as long as all the amounts that went into them add up to less than this.
constexpr double kSafeTallySum = 0x1p62;

}  // namespace ccfm
