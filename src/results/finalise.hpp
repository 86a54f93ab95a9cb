// From the sums of an evolution to its values and errors.
#pragma once

#include <span>

#include "results/batch_estimate.hpp"

namespace ccfm {

/// The species of a result, grouped as they evolve and are normalised: gluon with sea, and each valence
/// quark.
template <class ResultType>
auto cascades_of(ResultType& result) {
  std::vector<decltype(std::span(result.species))> groups;
  for (auto rest = std::span(result.species); !rest.empty(); rest = rest.subspan(groups.back().size())) {
    groups.push_back(rest.first(rest.size() > 1 && rest[1].parton == Parton::sea ? 2 : 1));
  }
  return groups;
}

/// For each slice and batch, the sum over a cascade of weight times x, or of weight for valence quarks.
std::vector<PerBatch> conserved_sums(std::span<const Species> cascade, std::size_t threads = 1);

/// For each slice, the momentum or number that the evolution itself has kept, over that at the start.
std::vector<double> raw_shares(std::span<const Species> cascade, std::uint64_t chains);

/// Computes every species from its sums.
void finalise(ResultData& result, bool with_deviations, std::size_t threads = 1);

}  // namespace ccfm
