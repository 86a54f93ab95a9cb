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

}  // namespace ccfm
