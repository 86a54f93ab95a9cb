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

/// Philox4x32-10 (J. Salmon, M. Moraes, R. Dror and D. Shaw, SC 2011) on the even lanes of four vectors. The
/// odd lanes take the high halves of the products, so nothing has to be packed between the rounds.
CCFM_INLINE Block<Part> philox_of_even_lanes(Block<Part> c, std::uint64_t seed) {
  const WordTag d;
  auto key0 = static_cast<std::uint32_t>(seed);
  auto key1 = static_cast<std::uint32_t>(seed >> 32);
  const auto times = [&](Part a, std::uint32_t factor, Part& high) {
#if HWY_TARGET == HWY_SCALAR
    const std::uint64_t product = std::uint64_t{hn::GetLane(a)} * factor;
    high = hn::Set(d, static_cast<std::uint32_t>(product >> 32));
    return hn::Set(d, static_cast<std::uint32_t>(product));
#else
    const Part product = hn::BitCast(d, hn::MulEven(a, hn::Set(d, factor)));
    high = hn::Shuffle2301(product);
    return product;
#endif
  };
#pragma GCC unroll 10
  for (int round = 0; round < 10; ++round) {
    Part high_a;
    Part high_c;
    const Part low_a = times(c.a, 0xD2511F53, high_a);
    const Part low_c = times(c.c, 0xCD9E8D57, high_c);
    c = {hn::Xor(high_c, hn::Xor(c.b, hn::Set(d, key0))), low_c,
         hn::Xor(high_a, hn::Xor(c.d, hn::Set(d, key1))), low_a};
    key0 += 0x9E3779B9;
    key1 += 0xBB67AE85;
  }
  return c;
}

CCFM_INLINE Block<Part> philox_of_part(const Block<Part>& c, std::uint64_t seed) {
  const Block<Part> even = philox_of_even_lanes(c, seed);
#if HWY_TARGET == HWY_SCALAR
  return even;
#else
  const auto swapped = [](Part word) { return hn::Shuffle2301(word); };
  const Block<Part> odd =
      philox_of_even_lanes({swapped(c.a), swapped(c.b), swapped(c.c), swapped(c.d)}, seed);
  return {hn::OddEven(swapped(odd.a), even.a), hn::OddEven(swapped(odd.b), even.b),
          hn::OddEven(swapped(odd.c), even.c), hn::OddEven(swapped(odd.d), even.d)};
#endif
}

/// The same output as cuRAND's.
CCFM_INLINE Block<Word> philox(Block<Word> c, std::uint64_t seed) {
  CCFM_EACH_PART({
    const Block<Part> out = philox_of_part({c.a.part[i], c.b.part[i], c.c.part[i], c.d.part[i]}, seed);
    c.a.part[i] = out.a;
    c.b.part[i] = out.b;
    c.c.part[i] = out.c;
    c.d.part[i] = out.d;
  })
  return c;
}

}  // namespace ccfm::kernels::HWY_NAMESPACE
