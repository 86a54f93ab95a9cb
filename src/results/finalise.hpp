// From the sums of an evolution to its values and errors.
#pragma once

#include <span>

#include "results/batch_estimate.hpp"

namespace ccfm {

/// What a result tallies, grouped as it evolves and is normalised: each gluon with its quarks, and each
/// valence quark.
template <class ResultType>
auto cascades_of(ResultType& result) {
  const auto begins_one = [](const Species& one) {
    return one.parton == Parton::gluon || is_valence(one.parton);
  };
  std::vector<decltype(std::span(result.tallied()))> groups;
  for (auto rest = std::span(result.tallied()); !rest.empty(); rest = rest.subspan(groups.back().size()))
    groups.emplace_back(rest.begin(), std::find_if(rest.begin() + 1, rest.end(), begins_one));
  return groups;
}

/// For each inner slice and batch, the sum over a cascade of weight times x, or of weight for valence quarks.
std::vector<PerBatch> conserved_sums(std::span<const Species> cascade, std::size_t threads = 1);

/// For each inner slice, the momentum or number that the evolution itself has kept, over that at the start.
std::vector<double> raw_shares(std::span<const Species> cascade, std::uint64_t chains);

/// Computes every species from its sums.
void finalise(ResultData& result, bool with_deviations, std::size_t threads = 1);

}  // namespace ccfm
