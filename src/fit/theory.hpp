// The predictions for all data of a fit, from whichever observables they need.
#pragma once

#include "observables/observable.hpp"

namespace ccfm {

Theory theory_of(const Settings& settings, std::span<const DataSet> sets, KernelSource& kernels);

}  // namespace ccfm
