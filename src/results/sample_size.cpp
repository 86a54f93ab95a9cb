#include "results/sample_size.hpp"

#include "results/binning.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

/// The effective sample size is total² / variance. It is too small below 100, or below 10,000 if one batch of
/// the 32 holds most of the variance.
bool has_small_sample(const PerBatch& sums, const PerBatch& chains) {
  const double total = total_of(sums);
  const double per_chain = total / total_of(chains);
  double variance = 0;
  double largest = 0;
  for (std::size_t batch = 0; batch < kBatches; ++batch) {
    const double excess = sums[batch] - per_chain * chains[batch];
    variance += excess * excess;
    largest = std::max(largest, excess);
  }
  return total <= 0 || total * total < (largest * largest > variance / 2 ? 1e4 : 1e2) * variance;
}

/// The momentum or number in each slice. Where a cascade has one start, it is that of their fold.
std::vector<PerBatch> carried_sums(const ResultData& result, const CascadeSums& cascade) {
  const CascadeLayout& layout = cascade.layout;
  if (!layout.is_folded || result.settings.evolution.scheme->has_flavours)
    return conserved_sums(cascade, usable_cores());
  return SliceSums(cascade.tallies, usable_cores())
      .weighted(carried_in_fold(cascade.tallies.front().shape().ln_x_edges,
                                result.start->samples.at(layout.source), result.axes.x_edges.front(),
                                is_valence(layout.source)));
}

}  // namespace

std::vector<std::string> sample_size_warnings(const ResultData& result) {
  std::vector<std::string> warnings;
  if (!result.has_sums() || result.chains() == 0) return warnings;
  const PerBatch chains = chains_per_batch(result.streams);
  const std::vector<std::size_t> places = inner_slices(result.inner(), result.axes);
  for (const CascadeSums& cascade : result.cascades) {
    const auto sums = carried_sums(result, cascade);
    std::vector<double> scales;
    for (std::size_t ip = 0; ip < places.size(); ++ip) {
      if (result.chains() < kBatches || has_small_sample(sums[places[ip]], chains))
        scales.push_back(result.axes.p[ip]);
    }
    if (scales.empty()) continue;
    warnings.push_back(
        fmt::format("a few chains dominate {} slice(s) of the {}, from p = {:.5g} to {:.5g} GeV, so the "
                    "errors there cannot be trusted; run more chains, or raise region.p_max",
                    scales.size(), cascade.layout.name, scales.front(), scales.back()));
  }
  return warnings;
}

}  // namespace ccfm
