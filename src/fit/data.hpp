// The data of a fit, from whichever sources have them.
#pragma once

#include "data/source.hpp"

namespace ccfm {

/// The sets of fit.data, with the points that pass the cuts. A set that has none is left out.
std::vector<DataSet> load_data(const Settings& settings, std::size_t threads, const Warn& warn,
                               const Path& package = {});

/// Unless the user has chosen them, makes the free parameters of a pb fit those that its data determine.
void free_what_data_determine(Settings& settings);

/// Throws, with the file and the line, if a point cannot be fitted or is there twice.
void check_data(const Settings& settings, const std::vector<DataSet>& sets);

}  // namespace ccfm
