// PTX text, parsed into kernels. The syntax is that of NVIDIA's "Parallel Thread Execution ISA".
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

namespace ptx {

struct Warp;
using Lanes = std::uint32_t;

/// Constants and special registers have registers too, so every operand is one.
enum Special : std::uint32_t { kTrue, kThread, kBlockSize, kBlock, kBlocks, kLane, kLanesFromOwn, kSpecials };

enum class Flow { straight, branch, exit, barrier };

struct Instruction {
  std::string opcode;
  std::vector<std::uint32_t> operands;  ///< Vectors and pairs are flattened.
  bool has_two_results = false;
  std::int64_t offset = 0;  ///< Of its address.
  std::uint32_t guard = kTrue;
  bool negated = false;

  Flow flow = Flow::straight;
  std::string label;
  std::size_t target = 0;
  std::size_t rejoin = 0;  ///< The first instruction that every way from here leads to.
  std::function<void(Warp&, const Instruction&, Lanes)> action;
};

struct Parameter {
  std::size_t offset, size;
};

struct Kernel {
  std::vector<Parameter> parameters;
  std::vector<Instruction> code;
  std::map<std::uint32_t, std::uint64_t> constants;
  std::uint32_t registers = kSpecials;
  std::size_t shared_bytes = 0;
};

/// Ends the process: what the interpreter does not know must never pass for a fault of the device, or for a
/// skip.
[[noreturn]] void give_up(const std::string& cause);

Kernel parse_kernel(const std::string& text, const std::string& name);

/// Sets the flow and the action from the opcode.
void decode(Instruction& instruction);

}  // namespace ptx
