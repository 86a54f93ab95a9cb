#pragma once

#include "settings/settings.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// Reads the rows `x kt2 xA`, in any order, into the lists of `start`. They must fill a rectangular grid.
void parse_start_table(std::string_view bytes, const std::string& name, const Warn& warn,
                       StartSettings& start);

}  // namespace ccfm
