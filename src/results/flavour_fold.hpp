// From the two kernels of the pb scheme to its 13 species: equation (21) of docs/physics.md.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// Without an `input`, the start is one gluon and one u quark at x = 1. `factor` comes on top of the kernels'
/// own.
std::vector<Species> fold_flavours(const ResultData& kernels, const FlavourInput* input, double factor,
                                   bool with_deviations, std::size_t threads);

}  // namespace ccfm
