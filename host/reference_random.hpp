#pragma once

#include <cstdint>
#include <random>

namespace ccfm::reference {

/// The standard library's Mersenne twister, seeded afresh for each source chain.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t chain, std::uint64_t cascade)
      : engine_(scramble(scramble(scramble(seed) + cascade) + chain)) {}

  /// Uniform in (0, 1).
  double operator()() { return (static_cast<double>(engine_() >> 12) + 0.5) * 0x1p-52; }

 private:
  /// A one-to-one mix of the bits (the constants of SplitMix64).
  static std::uint64_t scramble(std::uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
    return (bits ^ (bits >> 31)) + 0x9E3779B97F4A7C15;
  }

  std::mt19937_64 engine_;
};

}  // namespace ccfm::reference
