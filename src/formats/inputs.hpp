#pragma once

#include "config/unused_keys.hpp"

namespace ccfm {

/// Reads what a checked configuration takes from other files: a table, or the keys of an LHAPDF set. Also
/// warns of keys that have no effect.
inline Settings with_inputs(Settings settings, const Warn& warn) {
  warn_of_unused_keys(settings, warn);
  settings.start.main_form()->read_files(settings, warn);
  settings.evolution.scheme->take_keys_of_start(settings);
  return settings;
}

}  // namespace ccfm
