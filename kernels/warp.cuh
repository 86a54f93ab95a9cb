// What the threads of a warp do together, and atomic additions. On the host, a warp is one thread.
#pragma once

#include <atomic>

#include "kernels/scalar.hpp"

namespace ccfm::kernels::warp {

#ifdef __CUDACC__
constexpr std::uint32_t kSize = 32;
constexpr std::uint32_t kPerBlock = 4;
#else
constexpr std::uint32_t kSize = 1;
#endif

#ifdef __CUDA_ARCH__

constexpr std::uint32_t kAll = 0xFFFFFFFF;

CCFM_INLINE std::uint32_t ballot(bool vote) { return __ballot_sync(kAll, vote); }
CCFM_INLINE std::uint32_t count(std::uint32_t lanes) { return __popc(lanes); }
CCFM_INLINE std::uint32_t of_first_lane(std::uint32_t value) { return __shfl_sync(kAll, value, 0); }

/// The first lane gets the sum of all.
CCFM_INLINE float sum(float value) {
  for (std::uint32_t distance = kSize / 2; distance > 0; distance /= 2)
    value += __shfl_down_sync(kAll, value, distance);
  return value;
}

/// An array that the lanes share while a launch lasts. A kernel may have one of each type.
template <class T, std::uint32_t Size>
struct Shared {
  CCFM_INLINE T* items() {
    __shared__ T of_block[kPerBlock * Size];
    return of_block + threadIdx.x / kSize * Size;
  }
};

/// What each lane has written, all can now read.
CCFM_INLINE void meet() { __syncwarp(); }

CCFM_INLINE std::uint32_t fetch_add(std::uint32_t* target, std::uint32_t amount) {
  return atomicAdd(target, amount);
}

// These are reductions on global memory, for whose answer no warp waits.
CCFM_INLINE void add(std::int64_t* target, std::int64_t amount) {
  asm volatile("red.global.add.u64 [%0], %1;" ::"l"(__cvta_generic_to_global(target)), "l"(amount));
}
CCFM_INLINE void add(float* target, float amount) {
  asm volatile("red.global.add.f32 [%0], %1;" ::"l"(__cvta_generic_to_global(target)), "f"(amount));
}

#else

CCFM_INLINE std::uint32_t ballot(bool vote) { return vote ? 1 : 0; }
CCFM_INLINE std::uint32_t count(std::uint32_t lanes) { return lanes; }
CCFM_INLINE std::uint32_t of_first_lane(std::uint32_t value) { return value; }
CCFM_INLINE float sum(float value) { return value; }
CCFM_INLINE void meet() {}

template <class T, std::uint32_t Size>
struct Shared {
  T own[Size];
  CCFM_INLINE T* items() { return own; }
};

template <class T>
CCFM_INLINE T fetch_add(T* target, T amount) {
  return std::atomic_ref(*target).fetch_add(amount, std::memory_order_relaxed);
}
template <class T>
CCFM_INLINE void add(T* target, T amount) {
  fetch_add(target, amount);
}

#endif

/// How many of `lanes` come before this thread's.
CCFM_INLINE std::uint32_t place_among(std::uint32_t lanes, std::uint32_t thread) {
  return count(lanes & ((1U << thread % kSize) - 1));
}

}  // namespace ccfm::kernels::warp
