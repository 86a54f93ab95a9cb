// The steering files of uPDFevolv, in both layouts. Its parameter names stay in this reader and the text
// grid's.
#pragma once

#include <string>
#include <string_view>

#include "settings/settings.hpp"
#include "util/fail.hpp"

namespace ccfm {

struct Steering {
  Settings settings;
  std::string output;  ///< Empty if the file names none.
};

/// Whether decoded text is a steering file, and not TOML.
bool looks_like_steering(std::string_view text);

/// `name` is for messages.
Steering parse_steering(std::string_view text, const std::string& name, const Warn& warn);

/// The Fortran's Ipgg selects both the splitting function and the scale of its hard coupling.
int ipgg_of(const EvolutionSettings& settings);
void set_ipgg(EvolutionSettings& settings, int ipgg);

}  // namespace ccfm
