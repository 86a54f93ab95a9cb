// HDF5's shuffle filter: the first bytes of all values, then all second bytes, and so on.
#pragma once

#include <array>
#include <bit>
#include <cstring>
#include <span>

namespace ccfm {
namespace byte_shuffle {

constexpr std::size_t kBlock = 16;
using Bytes = unsigned char __attribute__((vector_size(kBlock)));

/// Interleaves the two halves, like a deck of cards. That rotates the bits of each byte's place by one, so a
/// few rounds transpose a block of values.
template <std::size_t N>
void riffle(std::array<Bytes, N>& block, int rounds) {
#pragma GCC unroll 4
  for (int round = 0; round < rounds; ++round) {
    const std::array<Bytes, N> before = block;
#pragma GCC unroll 4
    for (std::size_t i = 0; i < N / 2; ++i) {
      const Bytes a = before[i];
      const Bytes b = before[i + N / 2];
      block[2 * i] = __builtin_shufflevector(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
      block[2 * i + 1] =
          __builtin_shufflevector(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
    }
  }
}

}  // namespace byte_shuffle

template <class T>
void shuffle_bytes(std::span<const T> values, unsigned char* out) {
  using namespace byte_shuffle;
  const std::size_t count = values.size();
  std::size_t i = 0;
  for (; i + kBlock <= count; i += kBlock) {
    std::array<Bytes, sizeof(T)> block;
    std::memcpy(block.data(), &values[i], sizeof block);
    riffle(block, std::countr_zero(kBlock));
    for (std::size_t byte = 0; byte < sizeof(T); ++byte)
      std::memcpy(out + byte * count + i, &block[byte], kBlock);
  }
  const auto* bytes = reinterpret_cast<const unsigned char*>(values.data());
  for (std::size_t at = i * sizeof(T); at < values.size_bytes(); ++at)
    out[at % sizeof(T) * count + at / sizeof(T)] = bytes[at];
}

template <class T>
void unshuffle_bytes(const unsigned char* in, std::span<T> values) {
  using namespace byte_shuffle;
  const std::size_t count = values.size();
  std::size_t i = 0;
  for (; i + kBlock <= count; i += kBlock) {
    std::array<Bytes, sizeof(T)> block;
    for (std::size_t byte = 0; byte < sizeof(T); ++byte)
      std::memcpy(&block[byte], in + byte * count + i, kBlock);
    riffle(block, std::countr_zero(sizeof(T)));
    std::memcpy(&values[i], block.data(), sizeof block);
  }
  auto* bytes = reinterpret_cast<unsigned char*>(values.data());
  for (std::size_t at = i * sizeof(T); at < values.size_bytes(); ++at)
    bytes[at] = in[at % sizeof(T) * count + at / sizeof(T)];
}

}  // namespace ccfm
