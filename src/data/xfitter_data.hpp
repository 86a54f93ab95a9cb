// xFitter's data files, in the old layout and in that of the -thexp files.
#pragma once

#include "data/data_set.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// Takes the bytes of the file. `name` is for messages.
DataSet parse_xfitter_data(std::string_view bytes, const std::string& name, const Warn& warn);

}  // namespace ccfm
