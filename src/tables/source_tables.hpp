#pragma once

#include "tables/pilot.hpp"
#include "tables/store.hpp"

namespace ccfm {

/// Tabulates the starting x and kt, with proposals that follow the pilot's importance.
kernels::Source tabulate_source(const Settings& settings, const Cascade& cascade, const Pilot& pilot,
                                TableStore& store);

}  // namespace ccfm
