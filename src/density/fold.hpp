// Folding a kernel with a starting distribution, on the whole grid.
#pragma once

#include "density/kernel_moments.hpp"
#include "physics/start.hpp"

namespace ccfm {

/// In each slice, a fold is its plain sum times `target`, over the total of that slice's `parts`.
struct Normalisation {
  std::vector<PerBatch> parts;
  double target = 0;
};

Normalisation normalisation_of(const KernelMoments& kernel, const XFunction& input,
                               std::optional<double> valence);

/// The species of the kernel's cascade, for the start `input`, which is xA0(x) integrated over kt².
/// `valence` is the number that valence quarks are normalised to, if it is not a proton's.
std::vector<Species> fold(const KernelMoments& kernel, const XFunction& input,
                          std::optional<double> valence = {});

/// A result that says that it was folded from `kernel`, and has no species yet.
ResultData folded_header(const ResultData& kernel);

/// Folds the two kernels that every evolution in the pb scheme keeps.
ResultData fold_set(const ResultData& kernels, const StartSettings& start, bool with_deviations,
                    std::size_t threads);

/// Folds the partons that `start` names. Valence densities that `kernel` already holds are carried along.
ResultData fold(const ResultData& kernel, const StartSettings& start);

}  // namespace ccfm
