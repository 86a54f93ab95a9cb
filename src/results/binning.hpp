// Sums over the tallies of a cascade: into the bins of the grid, and over whole slices.
#pragma once

#include "results/batch_estimate.hpp"
#include "results/term_weights.hpp"

namespace ccfm {

/// The terms of some lines, summed over them and over kt.
struct SliceSums {
  std::size_t terms = 0;
  std::vector<PerBatch> sums;  ///< [p][term]

  SliceSums() = default;
  SliceSums(std::span<const Tally> tallies, std::size_t threads);

  /// For each slice, the sum of the terms times these factors.
  [[nodiscard]] std::vector<PerBatch> weighted(const std::vector<TermWeights>& weights) const;
};

/// For each inner slice and batch, the sum over a cascade of weight times x, or of weight for valence quarks.
std::vector<PerBatch> conserved_sums(const CascadeSums& cascade, std::size_t threads = 1);

/// The momentum, or the number of valence quarks, that a start has above x_min.
double carried_by(std::span<const double> start, double x_min, bool valence);

/// The factors on a kernel's terms that give the same of its fold with that start.
std::vector<TermWeights> carried_in_fold(const std::vector<double>& ln_xi_edges,
                                         std::span<const double> start, double x_min, bool valence);

/// For each inner slice, the momentum or number that the evolution itself has kept, over that at the start.
std::vector<double> raw_shares(const CascadeSums& cascade, std::uint64_t chains);

/// The species of a cascade that is not folded.
std::vector<Species> binned_species(const ResultData& result, const CascadeSums& cascade,
                                    const Selection& selection);

}  // namespace ccfm
