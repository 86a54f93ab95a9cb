// What the step assumes, as assertions for host and device. Without CCFM_CHECKED they compile to nothing.
#pragma once

#include "kernels/scalar.hpp"

#ifdef CCFM_CHECKED

#include <cstdio>
#include <cstdlib>

namespace ccfm::kernels {

CCFM_INLINE void report_broken(const char* condition, const char* file, int line) {
#ifdef __CUDA_ARCH__
  printf("%s:%d: the step assumes %s\n", file, line, condition);
  __trap();
#else
  std::fprintf(stderr, "%s:%d: the step assumes %s\n", file, line, condition);
  std::abort();
#endif
}

}  // namespace ccfm::kernels

/// `condition` holds in all lanes.
#define CCFM_EXPECT(condition) \
  (any(!(condition)) ? ccfm::kernels::report_broken(#condition, __FILE__, __LINE__) : void())

#else

#define CCFM_EXPECT(condition) static_cast<void>(sizeof(any(!(condition))))

#endif

/// It holds in the lanes of `where`. The others may hold anything.
#define CCFM_EXPECT_WHERE(where, condition) CCFM_EXPECT(!(where) || (condition))

namespace ccfm::kernels {

template <class Real>
CCFM_INLINE auto is_finite(const Real& value) {
  return abs(value) < 3e38F;
}

}  // namespace ccfm::kernels
