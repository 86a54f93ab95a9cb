// Results that an earlier release got wrong.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// Why the chains of a result are wrong. Empty if no fault is known.
std::string known_fault(const ResultData& result);

/// The program version of what is merged, folded or continued from `source`. It keeps a known fault visible.
std::string version_after(const ResultData& source);

}  // namespace ccfm
