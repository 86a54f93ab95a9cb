// The coupling of the pb scheme, in the forms that the step takes.
#pragma once

#include "kernels/model.hpp"
#include "settings/settings.hpp"

namespace ccfm {

/// At NNLO it is only near the true one, and gives the masses and the shape of the overestimate.
kernels::MatchedCoupling matched_coupling(const EvolutionSettings& evolution);

/// From the scale `lowest` up.
kernels::ThreeLoopCoupling three_loop_coupling(const EvolutionSettings& evolution, double lowest);

/// Those up to the mass of `last_flavour`.
kernels::MassSteps mass_steps(const EvolutionSettings& evolution, int last_flavour);

}  // namespace ccfm
