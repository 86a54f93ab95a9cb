// Takes noise out of bins that are finer than the density needs. docs/point-values.md explains the method.
#pragma once

#include "density/bin_table.hpp"

namespace ccfm {

/// In units of the squared width of the start: the end of the low bins of the pb scheme, which are smoothed.
constexpr double kEndOfPlateau = 16;

/// `table` has the inner bins of `outer`. What stands out from the noise is kept, so with more chains the
/// bins change less and less.
void smooth(BinTable& table, const Axes& outer, const EvolutionSettings& evolution);

}  // namespace ccfm
