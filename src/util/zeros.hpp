#pragma once

#include <cstring>
#include <span>

namespace ccfm {

/// Whether all bits are zero.
template <class T>
bool is_all_zero(std::span<T> values) {
  const auto bytes = std::as_bytes(values);
  return bytes.empty() ||
         (bytes[0] == std::byte{0} && std::memcmp(bytes.data(), bytes.data() + 1, bytes.size() - 1) == 0);
}

}  // namespace ccfm
