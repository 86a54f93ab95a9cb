#pragma once

#include <string>
#include <vector>

#include "settings/settings.hpp"

namespace ccfm {

/// Sets the keys whose defaults depend on other keys.
Settings with_defaults(Settings settings);

enum class Spelling {
  stored,    ///< With every default, but without run.method, [dis] or [fit] if they have nothing else.
  complete,  ///< With those too.
  as_given,  ///< The defaults that follow other keys stay unset.
};

/// The configuration, as TOML that parse_toml reads back.
std::string to_toml(const Settings& settings, Spelling spelling = Spelling::stored);

/// The keys in which two configurations differ, each with both values.
std::vector<std::string> all_differences(const Settings& a, const Settings& b);

/// Those of [evolution], [start] and [grid].
std::vector<std::string> physics_differences(const Settings& a, const Settings& b);

}  // namespace ccfm
