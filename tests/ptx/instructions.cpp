// What each instruction does. A register holds its value in the low bits, and zeros above.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <set>
#include <sstream>
#include <utility>

#include "machine.hpp"

namespace ptx {
namespace {

using Action = decltype(Instruction::action);
using U = std::uint64_t;
using S = std::int64_t;

struct Type {
  char kind = 'b';
  int bits = 64;

  [[nodiscard]] U cut(U value) const { return value << (64 - bits) >> (64 - bits); }
  [[nodiscard]] U extended(U value) const {
    return kind == 's' ? static_cast<U>(static_cast<S>(value << (64 - bits)) >> (64 - bits)) : cut(value);
  }
  /// Keeps the order of extended values, when they are compared without a sign.
  [[nodiscard]] U ordered(U value) const {
    return kind == 's' ? value ^ U { 1 } << 63 : value;
  }
};

struct Opcode {
  std::string name;  ///< Without the types, and without what changes nothing here.
  std::vector<Type> types;
  std::size_t width = 1;  ///< Of a vector.
  bool approximate = false;

  explicit Opcode(const std::string& text) {
    static const std::set<std::string> ignored = {"ftz", "rn",      "sync",    "uni",      "nc",     "cg",
                                                  "gpu", "relaxed", "release", "volatile", "approx", "full"};
    std::istringstream parts(text);
    for (std::string part; std::getline(parts, part, '.');) {
      const bool counted = part.size() > 1 && std::isdigit(part[1]) != 0;
      approximate = approximate || part == "approx" || part == "full";
      if (part == "pred") {
        types.push_back({'b', 1});
      } else if (counted && std::strchr("bsuf", part[0]) != nullptr) {
        types.push_back({part[0], std::stoi(part.substr(1))});
        if (part[0] == 'f' && part != "f32") give_up("unknown instruction " + text);
      } else if (counted && part[0] == 'v') {
        width = std::stoul(part.substr(1));
      } else if (!ignored.contains(part)) {
        name += (name.empty() ? "" : ".") + part;
      }
    }
  }
};

float real(U bits) { return std::bit_cast<float>(static_cast<std::uint32_t>(bits)); }
U bits_of(float value) { return std::bit_cast<std::uint32_t>(value); }

/// The first operand becomes f of the next three, of which there may be fewer.
template <class Function>
Action lanewise(Function f) {
  return [f](Warp& warp, const Instruction& instruction, Lanes lanes) {
    const auto operand = [&](std::size_t i) {
      return warp.registers[instruction.operands[std::min(i, instruction.operands.size() - 1)]].data();
    };
    const std::array at = {operand(0), operand(1), operand(2), operand(3)};
    const Function own = f;
    for_lanes(lanes, [&](std::uint32_t lane) { at[0][lane] = own(at[1][lane], at[2][lane], at[3][lane]); });
  };
}

// These name the operands a, b and c.
#define WHOLE(out, value)                                         \
  lanewise([=](U a, [[maybe_unused]] U b, [[maybe_unused]] U c) { \
    a = type.extended(a), b = type.extended(b);                   \
    return (out).cut(static_cast<U>(value));                      \
  })
#define REAL(value)                                                                  \
  lanewise([=](U first, U second, U third) -> U {                                    \
    [[maybe_unused]] const float a = real(first), b = real(second), c = real(third); \
    return value;                                                                    \
  })

Action on_integers(const std::string& name, const Type type) {
  const Type wide{'b', std::min(2 * type.bits, 64)};
  const auto bits = static_cast<U>(type.bits);
  const bool sign = type.kind == 's';
  if (name == "add") return WHOLE(type, a + b);
  if (name == "sub") return WHOLE(type, a - b);
  if (name == "neg") return WHOLE(type, -a);
  if (name == "mul.lo") return WHOLE(type, a * b);
  if (name == "mad.lo") return WHOLE(type, a * b + c);
  if (name == "mul.wide") return WHOLE(wide, a * b);
  if (name == "mad.wide") return WHOLE(wide, a * b + c);
  if (name == "mul.hi" && bits < 64) return WHOLE(type, a * b >> bits);
  if (name == "div" && !sign) return WHOLE(type, b == 0 ? ~U{0} : a / b);
  if (name == "rem" && !sign) return WHOLE(type, b == 0 ? a : a % b);
  if (name == "min") return WHOLE(type, type.ordered(a) < type.ordered(b) ? a : b);
  if (name == "max") return WHOLE(type, type.ordered(a) > type.ordered(b) ? a : b);
  if (name == "and") return WHOLE(type, a & b);
  if (name == "or") return WHOLE(type, a | b);
  if (name == "xor") return WHOLE(type, a ^ b);
  if (name == "not") return WHOLE(type, ~a);
  if (name == "shl") return WHOLE(type, b < bits ? a << b : 0);
  if (name == "shr" && !sign) return WHOLE(type, b < bits ? a >> b : 0);
  if (name == "shr") return WHOLE(type, static_cast<S>(a) >> std::min<U>(b, 63));
  if (name == "bfe" && !sign) return WHOLE(type, a >> b & ((U{1} << c) - 1));
  if (name == "popc") return WHOLE(type, std::popcount(a));
  if (name == "clz") return WHOLE(type, bits - std::bit_width(a));
  if (name == "brev") {
    return lanewise([=](U a, U /*b*/, U /*c*/) {
      U reversed = 0;
      for (U i = 0; i < bits; ++i) reversed = reversed << 1 | (a >> i & 1);
      return reversed;
    });
  }
  if (name != "bfi") return {};
  return [type](Warp& warp, const Instruction& instruction, Lanes lanes) {
    for_lanes(lanes, [&](std::uint32_t lane) {
      const auto at = [&](std::size_t i) -> U& { return warp.registers[instruction.operands[i]][lane]; };
      const U field = ((U{1} << at(4)) - 1) << at(3);
      at(0) = type.cut((at(1) << at(3) & field) | (at(2) & ~field));
    });
  };
}

Action on_reals(const std::string& name) {
  if (name == "add") return REAL(bits_of(a + b));
  if (name == "sub") return REAL(bits_of(a - b));
  if (name == "mul") return REAL(bits_of(a * b));
  if (name == "fma") return REAL(bits_of(std::fma(a, b, c)));
  if (name == "div") return REAL(bits_of(a / b));
  if (name == "neg") return REAL(bits_of(-a));
  if (name == "abs") return REAL(bits_of(std::abs(a)));
  if (name == "min") return REAL(bits_of(a < b || b != b ? a : b));
  if (name == "max") return REAL(bits_of(a > b || b != b ? a : b));
  if (name == "rcp") return REAL(bits_of(1 / a));
  if (name == "sqrt") return REAL(bits_of(std::sqrt(a)));
  return {};
}

Action comparison(std::string test, const Type type) {
  constexpr U kLess = 1, kEqual = 2, kMore = 4, kUnordered = 8;
  static const std::map<std::string, U> tests = {{"lt", kLess},          {"le", kLess | kEqual},
                                                 {"eq", kEqual},         {"gt", kMore},
                                                 {"ge", kMore | kEqual}, {"ne", kLess | kMore}};
  const bool unordered = test.size() == 3 && test.back() == 'u';
  if (unordered) test.pop_back();
  if (!tests.contains(test)) return {};
  const U passes = tests.at(test) | (unordered ? kUnordered : 0);
  if (type.kind == 'f')
    return REAL((passes & (a < b ? kLess : a == b ? kEqual : a > b ? kMore : kUnordered)) != 0);
  return WHOLE(Type{}, (passes & (a == b ? kEqual : type.ordered(a) < type.ordered(b) ? kLess : kMore)) != 0);
}

Action conversion(const std::string& name, const Type to, const Type type) {
  if (name == "cvt" && to.kind != 'f' && type.kind != 'f') return WHOLE(to, a);
  if (name == "cvt" && type.kind == 's') return WHOLE(to, bits_of(static_cast<float>(static_cast<S>(a))));
  if (name == "cvt" && type.kind == 'u') return WHOLE(to, bits_of(static_cast<float>(a)));
  if (name == "cvt.sat" && type.kind == 'f' && to.kind == 'f')
    return REAL(bits_of(a > 0 ? std::min(a, 1.0F) : 0));
  if (name != "cvt.rzi" || to.kind == 'f' || (to.kind == 'u' && to.bits == 64)) return {};
  const long double high = std::ldexp(1.0L, to.bits - (to.kind == 's' ? 1 : 0)) - 1;  // It saturates.
  const long double low = to.kind == 's' ? -high - 1 : 0;
  return REAL(a != a ? 0 : to.cut(static_cast<U>(static_cast<S>(std::clamp<long double>(a, low, high)))));
}

std::byte* locate(Block& block, const std::string& space, U address, std::size_t bytes) {
  if (address % bytes != 0) throw Trap("an address is misaligned");
  if (space == "global") return block.memory.at(address, bytes);
  const std::span<std::byte> own = space == "param" ? block.parameters : block.shared;
  if (address > own.size() || address + bytes > own.size()) throw Trap("an address is outside ." + space);
  return &own[address];
}

Action transfer(bool load, const std::string& space, const Type type, std::size_t width) {
  return [=](Warp& warp, const Instruction& instruction, Lanes lanes) {
    const std::size_t size = type.bits / 8;
    const Register addresses = warp.registers[instruction.operands[load ? width : 0]];
    const std::uint32_t leader = std::countr_zero(lanes);
    for_lanes(lanes, [&](std::uint32_t lane) {
      if (load && lane != leader && addresses[lane] == addresses[leader]) {  // As with most parameters.
        for (std::size_t i = 0; i < width; ++i)
          warp.registers[instruction.operands[i]][lane] = warp.registers[instruction.operands[i]][leader];
        return;
      }
      std::byte* bytes = locate(warp.block, space, addresses[lane] + instruction.offset, size * width);
      for (std::size_t i = 0; i < width; ++i) {
        U& value = warp.registers[instruction.operands[load ? i : i + 1]][lane];
        if (load) value = 0;
        void* to = load ? static_cast<void*>(&value) : bytes + i * size;
        const void* from = load ? static_cast<void*>(bytes + i * size) : &value;
        size == 4 ? std::memcpy(to, from, 4) : std::memcpy(to, from, size);
        if (load) value = type.extended(value);
      }
    });
  };
}

Action atomic_addition(bool awaited, const Type type) {
  return [=](Warp& warp, const Instruction& instruction, Lanes lanes) {
    Counts& counts = warp.block.counts;
    for_lanes(lanes, [&](std::uint32_t lane) {
      const auto at = [&](std::size_t i) -> U& { return warp.registers[instruction.operands[i]][lane]; };
      const U address = at(awaited ? 1 : 0) + instruction.offset;
      const U amount = at(awaited ? 2 : 1);
      std::byte* bytes = locate(warp.block, "global", address, type.bits / 8);
      U old = 0;
      std::memcpy(&old, bytes, type.bits / 8);
      const U sum = type.kind == 'f' ? bits_of(real(old) + real(amount)) : old + amount;
      std::memcpy(bytes, &sum, type.bits / 8);
      if (awaited) at(0) = old;
      ++counts.atomics;
      counts.awaited_atomics += awaited ? 1 : 0;
      if (counts.detailed && warp.block.memory.size_at(address) > kLarge) ++counts.atomics_at[address];
    });
  };
}

/// Calls f(the operand `source` as it was, lane, members, operands). The last operand names the members,
/// which must all be here at once: that is the rule before sm_70.
template <class Function>
Action across_lanes(std::size_t source, Function f) {
  return [=](Warp& warp, const Instruction& instruction, Lanes lanes) {
    const Register before = warp.registers[instruction.operands[source]];
    for_lanes(lanes, [&](std::uint32_t lane) {
      const auto at = [&](std::size_t i) -> U& { return warp.registers[instruction.operands[i]][lane]; };
      const auto members = static_cast<Lanes>(at(instruction.operands.size() - 1)) & warp.living;
      if ((members & ~lanes) != 0)
        throw Trap(instruction.opcode + " is not reached by all of its lanes together");
      f(before, lane, members, at);
    });
  };
}

Action vote(const std::string& mode) {
  if (mode != "ballot" && mode != "any" && mode != "all") return {};
  return across_lanes(1, [ballot = mode == "ballot", any = mode == "any"](
                             const Register& votes, std::uint32_t /*lane*/, Lanes members, const auto& at) {
    Lanes ayes = 0;
    for_lanes(members, [&](std::uint32_t lane) { ayes |= static_cast<Lanes>(votes[lane] & 1) << lane; });
    at(0) = ballot ? ayes : static_cast<U>(any ? ayes != 0 : ayes == members);
  });
}

/// `first` is the place of the value among the operands: after the result, and perhaps a predicate.
Action shuffle(const std::string& mode, std::size_t first) {
  if (mode != "up" && mode != "down" && mode != "idx") return {};
  return across_lanes(first,
                      [=](const Register& values, std::uint32_t lane, Lanes /*members*/, const auto& at) {
                        const auto own = static_cast<S>(lane);
                        const auto step = static_cast<S>(at(first + 1) & 31);
                        const auto segment = static_cast<S>(at(first + 2) >> 8 & 31);
                        const S limit = (own & segment) | (static_cast<S>(at(first + 2) & 31) & ~segment);
                        const S from = mode == "up"     ? own - step
                                       : mode == "down" ? own + step
                                                        : (own & segment) | (step & ~segment);
                        const bool inside = mode == "up" ? from >= limit : from <= limit;
                        at(0) = values[inside ? from : own];
                        if (first == 2) at(1) = inside ? 1 : 0;
                      });
}

/// mov between one register and two of half its size.
Action repack(bool joins, const Type type) {
  return [=](Warp& warp, const Instruction& instruction, Lanes lanes) {
    const Type half{'b', type.bits / 2};
    for_lanes(lanes, [&](std::uint32_t lane) {
      const auto at = [&](std::size_t i) -> U& { return warp.registers[instruction.operands[i]][lane]; };
      if (joins) at(0) = half.cut(at(1)) | at(2) << half.bits;
      if (!joins) at(0) = half.cut(at(2)), at(1) = at(2) >> half.bits;
    });
  };
}

/// An approximate instruction, with the largest error that the PTX manual allows it.
struct Approximation {
  double (*exact)(double a, double b);
  double ulps = 0;
  double relative = 0;
  double near_one = 0;  ///< An absolute error that takes their place for operands between 0.5 and 2.

  [[nodiscard]] double error(float operand, double result) const {
    if (near_one > 0 && operand > 0.5F && operand < 2) return near_one;
    const float power_of_two = real(bits_of(static_cast<float>(result)) & 0x7F800000U);
    return ulps * 0x1p-23 * power_of_two + relative * std::abs(result);
  }
};

/// The furthest float from `exact` that is within `error` of it.
float worst_result(double exact, double error, Lean lean, std::uint32_t operand_bits) {
  bool up = lean == Lean::up || (lean == Lean::to_zero && exact < 0);
  if (lean == Lean::mixed) up = (operand_bits * 0x9E3779B1U) >> 31 != 0;
  if (lean == Lean::to_zero) error = std::min(error, std::abs(exact));
  const auto result = static_cast<float>(up ? exact + error : exact - error);
  const bool too_far = std::abs(result - exact) > error && result != static_cast<float>(exact);
  return too_far ? std::nextafter(result, static_cast<float>(exact)) : result;
}

Action approximation(const std::string& name) {
  static const std::map<std::string, Approximation> functions = {
      {"lg2", {[](double a, double /*b*/) { return std::log2(a); }, 0, 0x1p-22, 0x1p-22}},
      {"ex2", {[](double a, double /*b*/) { return std::exp2(a); }, 2}},
      {"sqrt", {[](double a, double /*b*/) { return std::sqrt(a); }, 0, 0x1p-23}},
      {"rsqrt", {[](double a, double /*b*/) { return 1 / std::sqrt(a); }, 0, std::exp2(-22.9)}},
      {"rcp", {[](double a, double /*b*/) { return 1 / a; }, 1}},
      {"div", {[](double a, double b) { return a / b; }, 2}}};
  if (!functions.contains(name)) return {};
  return [function = functions.at(name)](Warp& warp, const Instruction& instruction, Lanes lanes) {
    for_lanes(lanes, [&](std::uint32_t lane) {
      const float a = real(warp.registers[instruction.operands[1]][lane]);
      const double exact = function.exact(a, real(warp.registers[instruction.operands.back()][lane]));
      auto result = static_cast<float>(exact);
      if (std::isfinite(result))
        result = worst_result(exact, function.error(a, exact), warp.block.lean,
                              static_cast<std::uint32_t>(bits_of(a)));
      warp.registers[instruction.operands[0]][lane] = bits_of(result * (1 + warp.block.bias));
    });
  };
}

Action action_of(const Opcode& opcode, const Instruction& instruction) {
  const std::string& name = opcode.name;
  const std::string head = name.substr(0, name.find('.'));
  const std::string rest = name.substr(std::min(head.size() + 1, name.size()));
  const Type type = opcode.types.empty() ? Type{} : opcode.types.back();
  const std::size_t operands = instruction.operands.size();
  if (name == "mov" && operands == 3) return repack(!instruction.has_two_results, type);
  if ((name == "mov" && operands == 2) || name == "cvta.to.global") return WHOLE(type, a);
  if (name == "selp") return WHOLE(type, (c & 1) != 0 ? a : b);
  if (head == "setp" && operands == 3) return comparison(rest, type);
  if (head == "cvt") return conversion(name, opcode.types.front(), type);
  if ((head == "ld" || head == "st") &&
      (rest.empty() || rest == "global" || rest == "shared" || name == "ld.param"))
    return transfer(head == "ld", rest.empty() ? "global" : rest, type, opcode.width);
  if ((head == "atom" || head == "red") && (rest == "add" || rest == "global.add"))
    return atomic_addition(head == "atom", type);
  if (head == "vote") return vote(rest);
  if (head == "shfl") return shuffle(rest, operands - 4);
  if (name == "bar.warp") return across_lanes(0, [](const auto&... /*unused*/) {});
  if (name == "membar.gl" || name == "membar.cta" || name == "nanosleep")
    return [](const auto&... /*unused*/) {};
  if (opcode.approximate) return approximation(name);
  return type.kind == 'f' ? on_reals(name) : on_integers(name, type);
}

}  // namespace

void decode(Instruction& instruction) {
  const Opcode opcode(instruction.opcode);
  static const std::map<std::string, Flow> flows = {
      {"bra", Flow::branch}, {"ret", Flow::exit}, {"bar", Flow::barrier}};
  if (flows.contains(opcode.name)) {
    instruction.flow = flows.at(opcode.name);
    return;
  }
  instruction.action = action_of(opcode, instruction);
  if (!instruction.action) give_up("unknown instruction " + instruction.opcode);
}

}  // namespace ptx
