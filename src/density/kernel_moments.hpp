// A kernel in the form that folding uses.
#pragma once

#include "results/batch_estimate.hpp"

namespace ccfm {

/// The kernel of one cascade, with its start moved to x = 1 and the weight of one parton at the start.
///
/// Each x bin has a weight and a first moment, so the steep rise towards x = 1 is known inside the bins. The
/// last "bin" is the delta function.
struct KernelMoments {
  /// One pair of a slice and a kt bin. It holds the terms from `first` on: two for each x bin.
  struct Row {
    std::size_t first = 0;
    std::vector<float> sums;  ///< [term][batch]
  };
  struct OfSpecies {
    Parton parton;
    std::vector<Row> rows;  ///< [p][below, kt2..., above]
  };

  EvolutionSettings evolution;
  Axes axes;   ///< The inner grid.
  Axes outer;  ///< Those of a fold.
  bool has_negative_sums = false;
  std::vector<double> ln_x_edges;
  std::vector<OfSpecies> species;
  PerBatch chains{};           ///< A text grid has one batch, and so no errors.
  std::vector<double> scales;  ///< [p]: the sums are divided by these, to keep them in the range of a float.
  bool normalise = false;      ///< Whether a fold restores the momentum or number of its input.
  double factor = 1;           ///< The kernel's start.factor.

  /// [p][term][batch], summed over kt and the species.
  std::vector<double> slice_sums;

  [[nodiscard]] std::size_t terms() const { return 2 * ln_x_edges.size(); }

  [[nodiscard]] bool valence() const { return is_valence(species.front().parton); }
};

/// The moments of the cascade that `parton` belongs to. Throws if that is not a kernel.
KernelMoments kernel_moments(const ResultData& result, Parton parton);

}  // namespace ccfm
