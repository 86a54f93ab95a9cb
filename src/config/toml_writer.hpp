#pragma once

#include <string>
#include <vector>

#include "config/settings.hpp"

namespace ccfm {

/// Sets the keys whose defaults depend on other keys.
Settings with_defaults(Settings settings);

/// The complete configuration, defaults spelled out, as TOML that parse_toml reads back.
std::string to_toml(const Settings& settings);

/// The keys in which two configurations differ, each with both values.
std::vector<std::string> all_differences(const Settings& a, const Settings& b);

/// Those of [evolution], [start] and [grid].
std::vector<std::string> physics_differences(const Settings& a, const Settings& b);

}  // namespace ccfm
