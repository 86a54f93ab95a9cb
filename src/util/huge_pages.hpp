#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <vector>

namespace ccfm {

/// A vector of zeros, on huge pages if the system offers them. That spares most page faults, and most misses
/// of the TLB where it is used at random.
template <class T>
std::vector<T> large_vector(std::size_t size) {
  constexpr std::size_t kHugePage = std::size_t{1} << 21;
  constexpr std::size_t kPage = 4096;
  std::vector<T> values;
  if (size * sizeof(T) >= kHugePage) {
    values.reserve(size + kHugePage / sizeof(T));  // So that the last page can be huge too.
    auto* bytes = reinterpret_cast<char*>(values.data());
    madvise(bytes - reinterpret_cast<std::uintptr_t>(bytes) % kPage, values.capacity() * sizeof(T),
            MADV_HUGEPAGE);
  }
  values.resize(size);
  return values;
}

}  // namespace ccfm
