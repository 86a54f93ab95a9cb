// Writes the collinear partner of a pb set. docs/parton-branching.md describes it.
#pragma once

#include "formats/tmdlib.hpp"

namespace ccfm {

/// The files have the names of write_tmdlib_set, and replace an older set in the same way.
ExportReport write_lhapdf_set(const SetMembers& members, const Path& directory, const SetOptions& options);

}  // namespace ccfm
