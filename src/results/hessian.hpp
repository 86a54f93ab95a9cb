// The densities that stand for the errors of a fit.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// 0 unless a fit made the result.
std::size_t eigenvectors_of(const ResultData& result);

/// Two for each eigenvector, as LHAPDF orders them: member 1 is a standard deviation up the first, member 2
/// is one down, and so on.
ResultData hessian_member(const ResultData& result, std::size_t number);

}  // namespace ccfm
