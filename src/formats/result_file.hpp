// Results as HDF5 files. docs/formats.md gives the layout.
#pragma once

#include "results/result.hpp"
#include "util/files.hpp"

namespace ccfm {

constexpr std::int64_t kFormatVersion = 3;

/// The lowest that can hold the result. Version 2 adds negative values and the pb scheme, and version 3 the
/// inner grid.
std::int64_t format_version_of(const ResultData& result);

void save_result(const ResultData& result, const Path& path);
void save_on_threads(const ResultData& result, const Path& path, std::size_t threads);

/// Reads an HDF5 result, a text grid or a TMDlib set, whichever it is. The deviations are left out unless
/// asked for.
/// With `select`, a result may lack the other species, the other deviations, and its sums.
using Select = std::function<Selection(const ResultHeader&)>;
ResultData load_result(const Path& path, bool with_deviations = false, const Select& select = {});

}  // namespace ccfm
