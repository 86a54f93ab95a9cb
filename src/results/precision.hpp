// How precise a result is.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// The bins that lie wholly inside the settings' region. Where the default limits on x or p would leave
/// none, the grid's own limits take their place.
std::vector<std::size_t> region_bins(const Settings& settings, const Axes& axes);

/// What the precision in those bins rests on.
Selection selection_of(const std::vector<std::size_t>& bins, const ResultHeader& result);

struct Precision {
  double error = 0;  ///< The 90th percentile of the relative errors. An empty bin counts as 1.
  double empty_share = 0;
};

/// `bins` must not be empty.
Precision precision_of(const Species& species, const std::vector<std::size_t>& bins);

/// Of the worst species.
Precision precision_of(const ResultData& result, const std::vector<std::size_t>& bins);

}  // namespace ccfm
