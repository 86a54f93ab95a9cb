// The number type of one CUDA thread: plain float. simd.hpp gives the same operations on vectors, and
// everything else in this folder is written over either.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#ifdef __CUDACC__
#define CCFM_INLINE __host__ __device__ __forceinline__
#else
#define CCFM_INLINE inline __attribute__((always_inline))
#endif

// GCC would leave a large lambda out of line, and pass it its vectors through memory.
#define CCFM_LAMBDA __attribute__((always_inline))

namespace ccfm::kernels {

/// The unsigned 32-bit and truth types that go with a real type.
template <class Real>
struct Companions {
  using Word = typename Real::Word;
  using Mask = typename Real::Mask;
};
template <>
struct Companions<float> {
  using Word = std::uint32_t;
  using Mask = bool;
};
template <class Real>
using WordOf = typename Companions<Real>::Word;
template <class Real>
using MaskOf = typename Companions<Real>::Mask;

/// One piece of a piecewise-linear function, loaded in one go.
template <class Real>
struct alignas(sizeof(Real) == sizeof(float) ? 8 : alignof(Real)) Segment {
  Real value;
  Real slope;
};

CCFM_INLINE float select(bool mask, float yes, float no) { return mask ? yes : no; }
CCFM_INLINE std::uint32_t select(bool mask, std::uint32_t yes, std::uint32_t no) { return mask ? yes : no; }
CCFM_INLINE bool any(bool mask) { return mask; }

// If `a` is NaN, these return `b`, which keeps table indices in range whatever an idle lane holds.
CCFM_INLINE float min(float a, float b) { return a < b ? a : b; }
CCFM_INLINE float max(float a, float b) { return a > b ? a : b; }

CCFM_INLINE float mul_add(float a, float b, float c) { return a * b + c; }
CCFM_INLINE float abs(float x) { return ::fabsf(x); }
CCFM_INLINE float sqrt(float x) { return ::sqrtf(x); }
CCFM_INLINE float log(float x) { return ::logf(x); }
CCFM_INLINE float exp(float x) { return ::expf(x); }

// Conversions of values from 0 to 2^31, rounding down.
CCFM_INLINE std::uint32_t to_word(float x) { return static_cast<std::uint32_t>(x); }
CCFM_INLINE float to_real(std::uint32_t word) { return static_cast<float>(word); }

/// The float with these bits.
CCFM_INLINE float as_real(std::uint32_t word) {
  float x = 0;
  memcpy(&x, &word, sizeof x);
  return x;
}

template <class T>
CCFM_INLINE T gather(const T* table, std::uint32_t index) {
  return table[index];
}

/// An array that is short enough for vector registers to look up. It is padded to a multiple of kPadding.
template <class T>
struct ShortArray {
  static constexpr std::uint32_t kPadding = 16;
  const T* items = nullptr;
  std::uint32_t size = 0;
};

template <class T>
CCFM_INLINE T pick(const ShortArray<T>& array, std::uint32_t index) {
  return array.items[index];
}

}  // namespace ccfm::kernels
