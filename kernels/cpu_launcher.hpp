#pragma once

#include <vector>

#include "kernels/simd_target.hpp"

namespace ccfm::kernels {

/// The targets that this processor can run, fastest first. The last is the portable one.
std::vector<const SimdTarget*> simd_targets();

/// Evolves histories on one core, a generation at a time, and keeps the queue topped up with new ones.
/// Aligned, so that the launchers of two threads share no cache line.
class alignas(128) CpuLauncher {
 public:
  explicit CpuLauncher(const SimdTarget& target) : target_(&target) {}

  /// Adds the chains of `serials` to `cells`. Returns the sum of the amounts added.
  double run(const Model& model, std::uint64_t seed, std::uint32_t batch, Serials serials, Cell* cells,
             Effort& effort);

 private:
  struct Buffer {
    std::vector<std::uint32_t> words;
    Queue queue;

    /// Empties the queue, and makes room for `chains`.
    void reset(std::size_t chains);
  };

  double run_histories(const Model& model, const Stream& stream, std::uint32_t histories, Cell* cells,
                       Effort& effort);
  void account(const Queue& queue, std::uint32_t limit, Effort& effort);

  const SimdTarget* target_;
  Buffer now_;
  Buffer next_;
  std::vector<std::uint32_t> work_;  ///< Steps of each history so far.
};

}  // namespace ccfm::kernels
