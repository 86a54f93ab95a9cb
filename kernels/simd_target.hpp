// The entry points of simd_target.cpp, which is compiled once for each instruction set.
#pragma once

#include <cstddef>

#include "kernels/model.hpp"
#include "kernels/random.hpp"
#include "settings/chains.hpp"

namespace ccfm::kernels {

/// Chains stored field by field. Column c starts at words + c * stride.
struct Queue {
  enum Column : std::size_t { kLnX, kLnK, kLnS, kWeight, kTag, kPath, kCount, kHistory, kColumns };

  /// Columns need this many words of room beyond the last chain that may be written.
  static constexpr std::size_t kSlack = 128;

  std::uint32_t* words = nullptr;
  std::size_t stride = 0;
  std::size_t size = 0;
};

/// Where the random numbers of a run of serials come from. History f has the serial first_serial + f *
/// serial_stride.
struct Stream {
  std::uint64_t seed;
  std::uint32_t first_serial;
  std::uint32_t serial_stride;
  std::uint32_t word;  ///< From stream_word.
};

struct SimdTarget {
  const char* name;
  std::int64_t highway_target;  ///< The bit of hwy::SupportedTargets() that it needs, or 0.

  /// Appends the first chains of `count` histories.
  void (*start)(const Model& model, const Stream& stream, std::uint32_t first_history, std::uint32_t count,
                Queue& out);

  /// Steps every chain of `in` once, and appends what goes on: at most three for each. Adds to `cells`, and
  /// returns the sum of the amounts added.
  double (*advance)(const Model& model, const Stream& stream, const Queue& in, Queue& out, Cell* cells);

  /// The target's own Philox, for checks.
  Block<std::uint32_t> (*philox)(const Block<std::uint32_t>& counter, std::uint64_t seed);
};

}  // namespace ccfm::kernels
