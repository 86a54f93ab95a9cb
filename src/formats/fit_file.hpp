// The group /fit of a result file. docs/formats.md gives the layout.
#pragma once

#include "formats/hdf5.hpp"
#include "results/result.hpp"

namespace ccfm {

void write_fit(hdf5::Writer& file, const ResultData& result);

/// `result` has its axes and species.
FitRecord read_fit(const hdf5::Reader& file, const ResultData& result);

}  // namespace ccfm
