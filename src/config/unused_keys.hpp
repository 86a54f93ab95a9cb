#pragma once

#include "settings/settings.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// Warns of each key that differs from its default, although the other settings leave it without effect.
void warn_of_unused_keys(const Settings& settings, const Warn& warn);

}  // namespace ccfm
