#pragma once

#include <string>
#include <string_view>

#include "config/validate.hpp"
#include "settings/settings.hpp"

namespace ccfm {

/// Reads decoded TOML text over `settings`, and validates the outcome. `name` is for messages.
Settings parse_toml(std::string_view text, const std::string& name, Settings settings = {});

/// Keys that are each valid, and have yet to be checked together.
struct ConfigDraft {
  Settings settings;
  Origins origins{"the command line", {}};
};

/// The same without that check, for a configuration that the command line may complete.
ConfigDraft draft_from_toml(std::string_view text, const std::string& name, Settings settings = {});

/// Sets one key, such as "evolution.q0", from text: a TOML value, or a bare word for a string. Checks the
/// value, but not how it combines with the other keys. `where` begins the message if it is refused.
void set_key(Settings& settings, const std::string& path, std::string_view value, const std::string& where);

/// Gives a key its default again.
void reset_key(Settings& settings, const std::string& path, const std::string& where);

}  // namespace ccfm
