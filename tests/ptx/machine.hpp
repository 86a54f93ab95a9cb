// An interpreted device: checked memory, and warps that run in lockstep and rejoin after a branch.
#pragma once

#include <array>
#include <span>
#include <stdexcept>
#include <unordered_map>

#include "program.hpp"

namespace ptx {

constexpr std::uint32_t kWarpSize = 32;

/// What would be an illegal address or instruction on a GPU.
struct Trap : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Its addresses are none that the host or another device can use. It starts as garbage.
class Memory {
 public:
  explicit Memory(int device) : tag_(0xD0 + static_cast<std::uint64_t>(device)) {}

  std::uint64_t allocate(std::size_t bytes);
  void release(std::uint64_t address);
  [[nodiscard]] bool owns(std::uint64_t address) const { return address >> kTagShift == tag_; }
  [[nodiscard]] std::size_t used() const { return used_; }

  /// Of the allocation that holds a valid address.
  [[nodiscard]] std::size_t size_at(std::uint64_t address) const {
    return blocks_[(address ^ tag_ << kTagShift) >> kBlockShift].size();
  }

  /// Throws a Trap unless these bytes lie in one allocation.
  std::byte* at(std::uint64_t address, std::size_t bytes);

 private:
  static constexpr int kTagShift = 56;
  static constexpr int kBlockShift = 36;

  std::uint64_t tag_;
  std::vector<std::vector<std::byte>> blocks_;
  std::size_t used_ = 0;
};

/// In bytes: more than the counters of a launch, and less than any tallies.
constexpr std::size_t kLarge = 1024;

struct Counts {
  std::uint64_t warp_instructions = 0, lane_instructions = 0;
  std::uint64_t atomics = 0, awaited_atomics = 0;               ///< Of single lanes.
  std::unordered_map<std::uint64_t, std::uint64_t> atomics_at;  ///< In large allocations.
  bool detailed = false;                                        ///< Whether lanes and addresses are counted.
};

/// What the warps of a block share.
/// Which way the approximate instructions err. If mixed, that depends on the operand.
enum class Lean { mixed = 0, up = 1, down = 2, to_zero = 3 };

struct Block {
  Memory& memory;
  Counts& counts;
  std::span<std::byte> parameters;
  std::vector<std::byte> shared;
  Lean lean;
  float bias;  ///< A relative error of the approximate instructions, beyond what is allowed.
};

using Register = std::array<std::uint64_t, kWarpSize>;

struct Warp {
  struct Path {
    std::size_t at, until;
    Lanes lanes;
  };

  Block& block;
  std::vector<Register> registers;
  std::vector<Path> paths;  ///< The last is running, and the others wait for it.
  Lanes living = 0;
  bool at_barrier = false;
};

template <class Visitor>
void for_lanes(Lanes lanes, const Visitor& visit) {
  if (lanes == ~Lanes{0}) {
    for (std::uint32_t lane = 0; lane < kWarpSize; ++lane) visit(lane);
  } else {
    for (; lanes != 0; lanes &= lanes - 1) visit(static_cast<std::uint32_t>(__builtin_ctz(lanes)));
  }
}

/// The blocks run one after another, and the warps of each in turns.
void run_kernel(const Kernel& kernel, std::uint32_t blocks, std::uint32_t block_size, Block block);

}  // namespace ptx
