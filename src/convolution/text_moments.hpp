#pragma once

#include "convolution/kernel_moments.hpp"

namespace ccfm {

/// Estimates the sums of a kernel from a text grid, which holds bin averages alone. `kernel` has its layout
/// and axes.
void fill_from_text_grid(KernelMoments& kernel, const ResultData& grid);

}  // namespace ccfm
