// How many chains go into a round.
#pragma once

#include <algorithm>
#include <cstdint>

namespace ccfm {

/// Of a round over the last, or of the chains between two checks of the precision.
constexpr double kMostGrowth = 32;

/// A round takes about a second, or as long as makes its fixed part a small share.
inline std::uint64_t next_round(std::uint64_t last, double chains_per_second, double fixed_seconds) {
  constexpr double kSeconds = 1;
  constexpr double kOverFixed = 25;
  const double wanted = chains_per_second * std::max(kSeconds, kOverFixed * fixed_seconds);
  return static_cast<std::uint64_t>(std::clamp(wanted, 1.0, kMostGrowth * static_cast<double>(last)));
}

/// The share of their range at which the sums on a device are taken off it.
constexpr double kFullEnough = 0.125;

/// Shortens a round so that it adds no more than that, given the `fill` that `held` chains have made.
inline std::uint64_t within_range(std::uint64_t round, std::uint64_t held, double fill) {
  const double most = kFullEnough * static_cast<double>(held) / std::max(fill, 1e-30);
  return most < static_cast<double>(round) ? static_cast<std::uint64_t>(most) + 1 : round;
}

}  // namespace ccfm
