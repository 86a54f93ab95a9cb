// The species of a result, from its sums: with its own start, or with another.
#pragma once

#include "convolution/fold.hpp"

namespace ccfm {

/// In the order of Parton.
std::vector<Species> species_of(const ResultData& result, const Selection& selection);

/// A result that says that it was folded from `kernel`, and has no species yet.
ResultData folded_header(const ResultData& kernel);

/// The start that a fold's configuration is laid over: the result's partons, set and hadron, and no form.
StartSettings blank_start_for(const ResultData& kernel);

/// The result's own start, with the densities of a collinear set in place of its own. Throws unless it has
/// flavours.
StartSettings start_from_set(const ResultData& kernel, const std::string& pdf);

/// Folds the partons that `start` names. Valence densities that `kernel` holds besides are carried along.
ResultData fold(const ResultData& kernel, const StartSettings& start, const Selection& selection);

/// The same for all bins, with their deviations, and on all cores.
ResultData fold(const ResultData& kernel, const StartSettings& start);

}  // namespace ccfm
