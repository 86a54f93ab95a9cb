#include "tables/source_tables.hpp"

#include <cmath>

namespace ccfm {
namespace {

constexpr std::size_t kDensityIntervals = 4096;
constexpr std::size_t kProposalIntervals = 1024;

kernels::WeightedDistribution tabulate(const std::function<double(double)>& density,
                                       const std::function<double(double)>& importance, double from,
                                       double to, TableStore& store) {
  const Samples wanted =
      Samples::of([&](double v) { return density(v) * importance(v); }, from, to, kProposalIntervals);
  Samples cdf = wanted.cumulative();
  const double even_share = 0.02 * cdf.values.back() + 1e-300;  // So that no part of the range is starved.
  for (std::size_t i = 0; i <= kProposalIntervals; ++i)
    cdf.values[i] += even_share * static_cast<double>(i) / kProposalIntervals;
  const auto quantile = [&](double u) { return cdf.inverse(u * cdf.values.back()); };
  return {store.table(Samples::of(quantile, 0, 1, kProposalIntervals)),
          store.table(Samples::of(density, from, to, kDensityIntervals))};
}

}  // namespace

kernels::Source tabulate_source(const Settings& settings, const Cascade& cascade, const Pilot& pilot,
                                TableStore& store) {
  const double q0 = settings.evolution.q0;
  kernels::Source source;
  source.kernel = cascade.is_kernel();
  source.ln_scale = static_cast<float>(std::log(settings.evolution.first_scale() / q0));
  source.quark_share = cascade.valence() ? 0 : static_cast<float>(cascade.quark_share);
  source.kt_power = static_cast<float>(cascade.kt_power);

  // Less than 1e-8 of the probability lies outside this range.
  const double ln_width = std::log(cascade.kt_width / q0);
  source.ln_k = tabulate([&](double ln_k) { return kt_density(cascade.kt_shape, std::exp(ln_k - ln_width)); },
                         [&](double ln_k) { return pilot.importance_of_start_kt(ln_k); }, ln_width - 9.5,
                         ln_width + 2, store);
  if (!source.kernel) {
    source.root_x = tabulate(
        [&](double root) { return 2 * root * cascade.x_density(std::exp(-root * root)) / cascade.number; },
        [&](double root) {
          return pilot.importance_of_start_x(-root * root) * pilot.large_x_boost(-root * root);
        },
        0, std::sqrt(-pilot.grid().ln_x(CoarseGrid::kX)), store);
  }
  return source;
}

}  // namespace ccfm
