// The densities that stand for the errors of a fit.
#pragma once

#include "results/inner_bins.hpp"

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
  const Axes inner = result.inner();
  const std::vector<std::size_t> split = split_rows(inner, result.axes);
  const std::vector<std::size_t> owners = outer_rows(inner, result.axes);
  for (Species& species : member.species) {
    const float* shifts = &result.fit->hessian.at(species.parton)[eigenvector * result.axes.bins()];
    for (std::size_t bin = 0; bin < species.value.size(); ++bin)
      species.value[bin] *= std::exp(sigmas * shifts[bin]);
    for (std::size_t i = 0, nx = inner.nx(); i < species.inner_value.size(); ++i) {
      const std::size_t bin =
          result.axes.index(i / nx / split.size(), owners[split[i / nx % split.size()]] - 1, i % nx);
      species.inner_value[i] *= std::exp(sigmas * shifts[bin]);
    }
  }
  member.fit.reset();
  return member;
}

/// One up and one down for each eigenvector, as LHAPDF orders them.
inline std::vector<ResultData> hessian_members(const ResultData& result) {
  std::vector<ResultData> members;
  members.reserve(2 * eigenvectors_of(result));
  for (std::size_t i = 0; i < 2 * eigenvectors_of(result); ++i)
    members.push_back(hessian_member(result, i / 2, i % 2 == 0 ? 1 : -1));
  return members;
}

}  // namespace ccfm
