// Kernels times a start, in the bins of the grid. docs/methods.md derives it.
#pragma once

#include "convolution/kernel_moments.hpp"

namespace ccfm {

/// In each slice, a fold is its plain sum times `target`, over the total of that slice's `parts`.
struct Normalisation {
  std::vector<PerBatch> parts;
  double target = 0;
};

/// For the start of `parton`.
Normalisation normalisation_of(const KernelMoments& kernel, const SampledStart& start, Parton parton);

/// The species that the contributions of the kernels go into, in the order of Parton. Contributions that take
/// nothing that `start` has are left out. Without a start, each kernel's own source lies at x = 1.
std::vector<Species> fold(std::span<const KernelMoments> kernels, const SampledStart* start,
                          const Selection& selection);

/// The start that is `input` for the source of a kernel. Negative values count as zero.
SampledStart start_for(const KernelMoments& kernel, const XFunction& input);

/// The species of one kernel for that start, with their deviations.
std::vector<Species> fold(const KernelMoments& kernel, const XFunction& input);

}  // namespace ccfm
