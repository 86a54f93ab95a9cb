// The members of a TMD set, from those of a collinear one.
#pragma once

#include "formats/tmdlib.hpp"
#include "run/evolve.hpp"

namespace ccfm {

struct MemberControl {
  Warn warn;
  Warn note{};  ///< Hears of each further evolution.
  std::size_t threads = 0;
  std::function<void()> poll{};  ///< Called during those, and may throw.
};

/// The kernels of the pb scheme, folded with each member of an LHAPDF set. A member with its own coupling or
/// masses is evolved afresh, with the same random numbers. `kernels` must outlive what is returned.
SetMembers folded_members(const ResultData& kernels, const std::string& set, const MemberControl& control);

}  // namespace ccfm
