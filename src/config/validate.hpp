#pragma once

#include <map>
#include <string>

#include "settings/settings.hpp"

namespace ccfm {

/// Where the keys of a configuration were typed, for messages.
struct Origins {
  std::string source = "configuration";
  std::map<std::string, std::string> keys;  ///< From "evolution.q0" to "run.toml:3: evolution.q0".
};

/// Throws if the keys, each valid by itself, do not combine.
void validate(const Settings& settings, const Origins& origins = {});

}  // namespace ccfm
