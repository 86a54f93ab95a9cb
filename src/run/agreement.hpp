// The ranks of a run add up their chains, so they must all evolve the same thing.
#pragma once

#include <string>
#include <string_view>

#include "run/ranks.hpp"
#include "settings/settings.hpp"

namespace ccfm {

/// Throws unless all ranks have this `version`, as in "1.2.3". It must be the first thing that they exchange.
void check_same_version(Ranks& ranks, std::string_view version);

/// The root's `text`, on every rank.
std::string from_root(Ranks& ranks, std::string text);

/// Throws on each rank whose settings or starting distributions differ from the root's, and names what does.
/// The other ranks wait for it. The back end may differ. `task` is any further text that must agree.
void check_same_run(Ranks& ranks, const Settings& settings, const std::string& task);

}  // namespace ccfm
