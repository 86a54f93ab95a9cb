#include "machine.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "util/flush_to_zero.hpp"

namespace ptx {
namespace {

constexpr std::byte kGarbage{0xA5};

void start(Warp& warp, const Kernel& kernel, std::uint32_t block, std::uint32_t first_thread,
           std::uint32_t block_size) {
  warp.living = 0;
  for (std::uint32_t lane = 0; lane < kWarpSize; ++lane) {
    warp.registers[kThread][lane] = first_thread + lane;
    warp.registers[kBlock][lane] = block;
    warp.registers[kLane][lane] = lane;
    warp.registers[kLanesFromOwn][lane] = ~Lanes{0} << lane;
    warp.living |= first_thread + lane < block_size ? Lanes{1} << lane : 0;
  }
  warp.paths = {{0, kernel.code.size(), warp.living}};
}

Lanes passing(const Warp& warp, const Instruction& instruction, Lanes lanes) {
  if (instruction.guard == kTrue) return lanes;
  Lanes set = 0;
  for (std::uint32_t lane = 0; lane < kWarpSize; ++lane)
    set |= static_cast<Lanes>(warp.registers[instruction.guard][lane] & 1) << lane;
  return lanes & (instruction.negated ? ~set : set);
}

void run_turn(Warp& warp, const Kernel& kernel) {
  constexpr int kTurn = 1 << 14;
  for (int left = kTurn; left > 0 && !warp.paths.empty() && !warp.at_barrier; --left) {
    Warp::Path& path = warp.paths.back();
    if (path.at == path.until) {
      warp.paths.pop_back();
      continue;
    }
    const Instruction& instruction = kernel.code[path.at++];
    ++warp.block.counts.warp_instructions;
    if (warp.block.counts.detailed) warp.block.counts.lane_instructions += std::popcount(path.lanes);
    const Lanes lanes = passing(warp, instruction, path.lanes);
    if (lanes == 0) continue;
    if (instruction.flow == Flow::exit) warp.living &= ~lanes;
    if (instruction.flow == Flow::straight) {
      instruction.action(warp, instruction, lanes);
    } else if (instruction.flow == Flow::barrier) {
      warp.at_barrier = true;
    } else if (lanes == path.lanes) {
      path.at = instruction.target;
    } else {
      const Warp::Path rest{std::exchange(path.at, instruction.rejoin), instruction.rejoin,
                            path.lanes & ~lanes};
      if (path.at == path.until) warp.paths.pop_back();
      warp.paths.push_back(rest);
      warp.paths.push_back({instruction.target, instruction.rejoin, lanes});
    }
  }
}

}  // namespace

std::uint64_t Memory::allocate(std::size_t bytes) {
  blocks_.emplace_back(bytes, kGarbage);
  used_ += bytes;
  return tag_ << kTagShift | (blocks_.size() - 1) << kBlockShift;
}

void Memory::release(std::uint64_t address) {
  const std::byte* first = at(address, 1);
  std::vector<std::byte>& block = blocks_[(address ^ tag_ << kTagShift) >> kBlockShift];
  if (first != block.data()) throw Trap("an address that is no allocation was freed");
  used_ -= std::exchange(block, {}).size();
}

std::byte* Memory::at(std::uint64_t address, std::size_t bytes) {
  if (!owns(address)) throw Trap("an address belongs to the host or to another device");
  const std::uint64_t block = (address ^ tag_ << kTagShift) >> kBlockShift;
  const std::uint64_t offset = address % (std::uint64_t{1} << kBlockShift);
  if (block >= blocks_.size() || offset + bytes > blocks_[block].size())
    throw Trap("an address is outside every allocation");
  return blocks_[block].data() + offset;
}

void run_kernel(const Kernel& kernel, std::uint32_t blocks, std::uint32_t block_size, Block block) {
  [[maybe_unused]] const ccfm::FlushToZero flush;  // For .ftz.
  Register garbage{};
  garbage.fill(0xA5A5A5A5);
  Warp first{block, std::vector(kernel.registers, garbage), {}};
  for (const auto& [index, value] : kernel.constants) first.registers[index].fill(value);
  first.registers[kBlockSize].fill(block_size);
  first.registers[kBlocks].fill(blocks);
  std::vector warps((block_size + kWarpSize - 1) / kWarpSize, first);
  for (std::uint32_t index = 0; index < blocks; ++index) {
    block.shared.assign(kernel.shared_bytes, kGarbage);
    for (std::uint32_t i = 0; i < warps.size(); ++i)
      start(warps[i], kernel, index, i * kWarpSize, block_size);
    const auto ended = [](const Warp& warp) { return warp.paths.empty(); };
    while (!std::all_of(warps.begin(), warps.end(), ended)) {
      const bool met = std::all_of(warps.begin(), warps.end(),
                                   [&](const Warp& warp) { return ended(warp) || warp.at_barrier; });
      for (Warp& warp : warps) {
        warp.at_barrier = warp.at_barrier && !met;
        run_turn(warp, kernel);
      }
    }
  }
}

}  // namespace ptx
