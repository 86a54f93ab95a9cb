// Whatever an LHAPDF set says, and the pb scheme does not honour, is named in a warning or a refusal.
#pragma once

#include "lhapdf/set.hpp"
#include "settings/settings.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// Throws if the set does not hold unpolarised parton densities, or does not cover start_scale.
void check_set(const Settings& settings, const LhapdfSet& set, const Warn& warn);

}  // namespace ccfm
