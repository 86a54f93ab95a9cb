// Whether a result's errors can be believed.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// A warning for each cascade with slices whose effective sample size is too small to estimate an error.
std::vector<std::string> sample_size_warnings(const ResultData& result);

}  // namespace ccfm
