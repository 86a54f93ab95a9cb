#pragma once

#include "dis/data_set.hpp"
#include "settings/settings.hpp"
#include "util/fail.hpp"
#include "util/files.hpp"

namespace ccfm {

/// The sets of fit.data, with the points that pass the cuts. A set that has none is left out.
std::vector<DataSet> load_data(const FitSettings& fit, std::size_t threads, const Warn& warn,
                               const Path& package = {});

/// Throws, with the file and the line, if a point cannot be fitted or is there twice.
void check_data(const std::vector<DataSet>& sets);

}  // namespace ccfm
