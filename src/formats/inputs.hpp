#pragma once

#include "config/unused_keys.hpp"
#include "config/validate.hpp"
#include "formats/start_table_file.hpp"
#include "physics/set_keys.hpp"

namespace ccfm {

/// Reads what a checked configuration takes from other files: a table, or the keys of an LHAPDF set. Also
/// warns of keys that have no effect.
inline Settings with_inputs(const Settings& given, const Warn& warn) {
  warn_of_unused_keys(given, warn);
  if (!given.evolution.pb()) return with_start_table(given, warn);
  Settings settings = with_keys_of_set(given);
  validate(settings, {"with the LHAPDF set " + settings.start.pdf, {}});
  return settings;
}

}  // namespace ccfm
