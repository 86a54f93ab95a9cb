// The densities that stand for the errors of a fit.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// 0 unless a fit made the result.
inline std::size_t eigenvectors_of(const ResultData& result) {
  return result.fit && !result.fit->hessian.empty()
             ? result.fit->hessian.begin()->second.size() / result.axes.bins()
             : 0;
}

/// The result, moved by `sigmas` standard deviations along an eigenvector.
inline ResultData hessian_member(const ResultData& result, std::size_t eigenvector, double sigmas) {
  ResultData member = without_sums(result);
  for (Species& species : member.species) {
    const float* shifts = &result.fit->hessian.at(species.parton)[eigenvector * result.axes.bins()];
    for (std::size_t bin = 0; bin < species.value.size(); ++bin)
      species.value[bin] *= std::exp(sigmas * shifts[bin]);
  }
  member.fit.reset();
  return member;
}

}  // namespace ccfm
