// Whether a result's errors can be believed.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// A warning for each cascade that has slices which a few chains dominate.
std::vector<std::string> dominance_warnings(const ResultData& result);

}  // namespace ccfm
