// log, exp and Philox on vectors. The polynomials are minimax fits, and need no division.
#pragma once

#include "kernels/random.hpp"
#include "kernels/simd.hpp"

namespace ccfm::kernels::HWY_NAMESPACE {

/// For positive x. The error is below 2e-6 of the result.
CCFM_INLINE Real log(const Real& x) {
  constexpr std::uint32_t kSqrtHalf = 0x3f3504f3;
  const Word shifted = as_word(x) - kSqrtHalf;
  const Real f = as_real((shifted & 0x007fffffU) + kSqrtHalf) - 1.0F;  // x = (1 + f) 2^n
  Real series = mul_add(f, 0.122743183F, -0.187128321F);
  series = mul_add(series, f, 0.204106861F);
  series = mul_add(series, f, -0.249054587F);
  series = mul_add(series, f, 0.333203061F);
  series = mul_add(series, f, -0.500011258F);
  return mul_add(to_real(shift_right_signed(shifted, 23)), 0.693147181F, mul_add(series, f * f, f));
}

/// For x up to 80. The relative error is below 2e-7 (1 + |x|), and results below 1e-26 are raised to that.
CCFM_INLINE Real exp(const Real& x) {
  constexpr float kRounder = 0x1.8p23F;  // Adding this leaves the nearest integer in the low bits.
  const Real power = max(x, -60.0F) * 1.44269504F;
  const Real rounded = power + kRounder;
  const Real f = power - (rounded - kRounder);
  Real series = mul_add(f, 0.00132647269F, 0.00967151266F);
  series = mul_add(series, f, 0.0555073374F);
  series = mul_add(series, f, 0.240222421F);
  series = mul_add(series, f, 0.693146978F);
  return as_real(as_word(mul_add(series, f, 1.0F)) + (as_word(rounded) << 23));
}

using Part = hn::Vec<WordTag>;

/// The high and the low half of a * factor.
CCFM_INLINE void multiply_wide(Part a, std::uint32_t factor, Part& high, Part& low) {
  const WordTag d;
#if HWY_TARGET == HWY_SCALAR
  const std::uint64_t product = std::uint64_t{hn::GetLane(a)} * factor;
  high = hn::Set(d, static_cast<std::uint32_t>(product >> 32));
  low = hn::Set(d, static_cast<std::uint32_t>(product));
#else
  const Part even = hn::BitCast(d, hn::MulEven(a, hn::Set(d, factor)));
  const Part odd = hn::BitCast(d, hn::MulEven(hn::Shuffle2301(a), hn::Set(d, factor)));
  high = hn::OddEven(odd, hn::Shuffle2301(even));
  low = hn::OddEven(hn::Shuffle2301(odd), even);
#endif
}

/// Philox4x32-10 (J. Salmon, M. Moraes, R. Dror and D. Shaw, SC 2011), with the same output as cuRAND's.
CCFM_INLINE Block<Word> philox(Block<Word> c, std::uint64_t seed) {
  auto key0 = static_cast<std::uint32_t>(seed);
  auto key1 = static_cast<std::uint32_t>(seed >> 32);
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round) {
    Word high_a;
    Word low_a;
    Word high_c;
    Word low_c;
    CCFM_EACH_PART({
      multiply_wide(c.a.part[i], 0xD2511F53, high_a.part[i], low_a.part[i]);
      multiply_wide(c.c.part[i], 0xCD9E8D57, high_c.part[i], low_c.part[i]);
    })
    c = {high_c ^ (c.b ^ key0), low_c, high_a ^ (c.d ^ key1), low_a};
    key0 += 0x9E3779B9;
    key1 += 0xBB67AE85;
  }
  return c;
}

}  // namespace ccfm::kernels::HWY_NAMESPACE
