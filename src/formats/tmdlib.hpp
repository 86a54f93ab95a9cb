#pragma once

#include "results/result.hpp"
#include "util/files.hpp"

namespace ccfm {

/// Writes the set DIRECTORY/NAME.info and DIRECTORY/NAME_0000.dat, where NAME is the directory's own name.
void write_tmdlib_set(const ResultData& result, const Path& directory, const std::string& description);

}  // namespace ccfm
