// A kernel in the form that every fold uses.
#pragma once

#include "results/binning.hpp"

namespace ccfm {

/// The terms of one line at one slice and kt bin. results/term_weights.hpp says what they are.
struct KernelTerms {
  std::size_t first = 0;    ///< The terms before this are zero, and left out.
  std::vector<float> sums;  ///< [term][batch], in units of `unit`, which keeps them in the range of a float.
  double unit = 1;
  bool has_negative = false;
};

/// One kt bin of a line, for each slice.
using KernelRow = std::vector<KernelTerms>;

/// The kernel of one cascade, with its start moved to x = 1. Each chain stands for one parton at the start.
struct KernelMoments {
  CascadeLayout layout;
  EvolutionSettings evolution;
  Axes axes;   ///< The inner grid.
  Axes outer;  ///< The grid of a fold.
  std::vector<double> ln_x_edges{};
  PerBatch chains{};       ///< A text grid has one batch, and so no errors.
  double factor = 1;       ///< On every fold.
  SliceSums slice_sums{};  ///< Only if it is normalised.

  // The sums are in one of these two.
  std::span<const Tally> tallies{};
  std::vector<std::vector<KernelRow>> rows{};  ///< [line][kt]

  /// `room` takes the row if that has to be read from the tallies.
  [[nodiscard]] const KernelRow& row(std::size_t line, std::size_t kt, KernelRow& room) const;

  [[nodiscard]] std::size_t terms() const { return 2 * ln_x_edges.size(); }
  [[nodiscard]] bool valence() const { return is_valence(layout.source); }

  /// The line that makes a species, where one does.
  [[nodiscard]] std::size_t line_of(Parton parton) const;
};

/// It reads the tallies as it goes, so `cascade` must outlive it.
KernelMoments kernel_view(const ResultData& result, const CascadeSums& cascade, std::size_t threads);

/// Whether a result has the kernel that takes the start of a parton.
bool has_kernel(const ResultData& result, Parton parton);

/// That kernel, with that start alone, and with its own copy of the sums. Throws if there is none.
KernelMoments kernel_moments(const ResultData& result, Parton parton);

}  // namespace ccfm
