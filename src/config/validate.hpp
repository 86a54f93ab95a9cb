#pragma once

#include <map>
#include <string>

#include "settings/checker.hpp"

namespace ccfm {

/// Throws if the keys, each valid by itself, do not combine.
void validate(const Settings& settings, const Origins& origins = {});

}  // namespace ccfm
