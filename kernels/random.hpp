// From Philox's counters and output to the random numbers of one step.
#pragma once

#include "kernels/scalar.hpp"

namespace ccfm::kernels {

/// 128 bits: a Philox counter, or its output.
template <class Word>
struct Block {
  Word a, b, c, d;
};

/// The second word of a counter. With the low word of the serial, it names one source chain of one cascade.
CCFM_INLINE std::uint32_t stream_word(std::uint64_t serial, std::uint32_t batch, std::uint32_t cascade) {
  return static_cast<std::uint32_t>(serial >> 32) | batch << 16 | cascade << 24;
}

CCFM_INLINE std::uint32_t batch_of(std::uint32_t stream) { return stream >> 16 & 255; }

/// Six independent numbers, uniform in (0, 1).
template <class Real>
struct Uniforms {
  Real soft_trial, hard_trial, z, roulette;  // 23 bits each
  Real azimuth, spare;                       // 18 bits each
};

/// The midpoints of 2^Bits equal intervals.
template <int Bits, class Word>
CCFM_INLINE auto unit_interval(const Word& word) {
  constexpr float kWidth = 1.0F / (1 << Bits);
  return mul_add(to_real(word), kWidth, kWidth / 2);
}

template <class Real>
CCFM_INLINE Uniforms<Real> uniforms(const Block<WordOf<Real>>& bits) {
  constexpr std::uint32_t kLow = 511;
  return {unit_interval<23>(bits.a >> 9),
          unit_interval<23>(bits.b >> 9),
          unit_interval<23>(bits.c >> 9),
          unit_interval<23>(bits.d >> 9),
          unit_interval<18>((bits.a & kLow) << 9 | (bits.b & kLow)),
          unit_interval<18>((bits.c & kLow) << 9 | (bits.d & kLow))};
}

}  // namespace ccfm::kernels
