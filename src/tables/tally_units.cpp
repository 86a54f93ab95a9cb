#include "tables/tally_units.hpp"

#include <algorithm>

namespace ccfm {
namespace {

// Rounding to a unit is unbiased, so the unit only has to keep its noise small and the sums in range.
constexpr int kBitsBelowLeast = 8;
constexpr int kBitsBelowMost = 30;

/// The binary exponents of the least and the greatest weight in each column, over all species.
struct WeightRanges {
  std::vector<int> least, most;

  /// Widens the ranges by `other`, unless that would make one too wide.
  bool absorb(const WeightRanges& other) {
    WeightRanges both = *this;
    for (std::size_t i = 0; i < least.size(); ++i) {
      both.least[i] = std::min(least[i], other.least[i]);
      both.most[i] = std::max(most[i], other.most[i]);
      if (both.most[i] - both.least[i] > kBitsBelowMost - kBitsBelowLeast) return false;
    }
    *this = std::move(both);
    return true;
  }
};

/// A slice sees chains whose last window was in its own interval of the scale, or in the one before.
WeightRanges ranges_in(const AdjointSolution& adjoint, int count, int interval,
                       const std::vector<double>& ln_k, const TallyShape& shape) {
  const auto& edges = shape.ln_x_edges;
  WeightRanges ranges;
  for (int species = 0; species < count; ++species) {
    for (std::size_t ik = 0; ik < shape.nk; ++ik) {
      const double k = (ln_k[std::max<std::size_t>(ik, 1) - 1] + ln_k[std::min(ik, ln_k.size() - 1)]) / 2;
      for (std::size_t ix = 0; ix < shape.nx(); ++ix) {
        const double x = (edges[ix] + edges[std::min(ix + 1, shape.nx() - 1)]) / 2 - edges.back();
        const int before = std::ilogb(adjoint.weight(species, x, k, interval - 1));
        const int now = std::ilogb(adjoint.weight(species, x, k, interval));
        ranges.least.push_back(std::min(before, now));
        ranges.most.push_back(std::max(before, now));
      }
    }
  }
  return ranges;
}

}  // namespace

std::vector<TallyUnits> choose_units(const AdjointSolution& adjoint, std::uint32_t species,
                                     const std::vector<double>& ln_k, const std::vector<double>& ln_p,
                                     const TallyShape& shape) {
  std::vector<WeightRanges> stretches;
  std::vector<std::size_t> stretch_of;
  for (std::size_t ip = 0; ip < shape.np; ++ip) {
    const int interval = adjoint.grid().interval(ln_p[ip]);
    if (ip == 0 || interval != adjoint.grid().interval(ln_p[ip - 1])) {
      WeightRanges ranges = ranges_in(adjoint, static_cast<int>(species), interval, ln_k, shape);
      if (ip == 0 || !stretches.back().absorb(ranges)) stretches.push_back(std::move(ranges));
    }
    stretch_of.push_back(stretches.size() - 1);
  }
  std::vector<TallyUnits> units(species);
  for (std::size_t i = 0; i < units.size() * shape.columns(); ++i) {
    for (const std::size_t stretch : stretch_of) {
      const WeightRanges& ranges = stretches[stretch];
      units[i / shape.columns()].push_back(
          std::max(ranges.least[i] - kBitsBelowLeast, ranges.most[i] - kBitsBelowMost));
    }
  }
  return units;
}

void tabulate_units(Tallies tallies, kernels::TallyGrid& grid, TableStore& store) {
  const std::size_t np = tallies.front()->shape().np;
  const auto slice_units = [&](std::size_t ip) {
    std::vector<float> factors;
    for (const Tally* tally : tallies) {
      for (std::size_t i = ip; i < tally->units().size(); i += np) {
        factors.push_back(static_cast<float>(std::ldexp(1.0, -tally->units()[i]) / kernels::kWeightScale));
      }
    }
    return factors;
  };
  std::vector<std::uint32_t> stretches;
  std::vector<float> per_weight;
  while (stretches.size() < np) {
    const auto factors = slice_units(stretches.size());
    std::size_t end = stretches.size() + 1;
    while (end < np && slice_units(end) == factors) ++end;
    stretches.resize(end, static_cast<std::uint32_t>(per_weight.size() * 1024 + end));
    per_weight.insert(per_weight.end(), factors.begin(), factors.end());
  }
  grid.stretches = store.short_array(std::move(stretches));
  grid.per_weight = store.keep(std::move(per_weight));
}

}  // namespace ccfm
