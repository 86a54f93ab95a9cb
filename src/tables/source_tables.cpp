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

/// The shape in kt at each x, over the mean shape that is drawn from.
kernels::Surface tabulate_kt_at_x(const StartTable& table, double last_root, double ln_width,
                                  TableStore& store) {
  constexpr std::size_t kRows = 200;
  const Samples& mean = table.mean_shape();
  Samples ratios;
  for (std::size_t row = 0; row <= kRows; ++row) {
    // At x = 1 itself the table may be empty.
    const double root = last_root * std::max(static_cast<double>(row), 0.1) / kRows;
    const Samples shape = table.shape_at(std::exp(-root * root));
    for (std::size_t i = 0; i < mean.values.size(); ++i)
      ratios.values.push_back(shape.values[i] / std::max(mean.values[i], 1e-12));
  }
  ratios.to = static_cast<double>(ratios.intervals());
  return {store.table(ratios),
          static_cast<float>(kRows / last_root),
          kRows,
          static_cast<float>(1 / mean.step()),
          static_cast<float>(-(mean.from + ln_width) / mean.step()),
          static_cast<float>(mean.intervals())};
}

}  // namespace

kernels::Source tabulate_source(const Cascade& cascade, const AdjointSolution& adjoint, TableStore& store) {
  const double unit = cascade.evolution.unit();
  kernels::Source source;
  source.kernel = cascade.is_kernel();
  source.ln_scale = static_cast<float>(std::log(cascade.evolution.first_scale() / unit));
  source.quark_share = static_cast<float>(cascade.quark_share);
  source.quark = static_cast<std::uint32_t>(cascade.first_quark());
  source.kt_power = static_cast<float>(cascade.kt.power);

  const double ln_width = std::log(cascade.kt.width / unit);
  source.ln_k =
      tabulate([&](double ln_k) { return cascade.kt.probability(ln_k - ln_width); },
               [&](double ln_k) { return adjoint.importance_of_start_kt(ln_k); },
               ln_width + cascade.kt.ln_r_range().low, ln_width + cascade.kt.ln_r_range().high, store);
  const double last_root = std::sqrt(-adjoint.grid().ln_x(CoarseGrid::kX));
  if (cascade.kt.table) source.kt_at_x = tabulate_kt_at_x(*cascade.kt.table, last_root, ln_width, store);
  if (!source.kernel) {
    source.root_x = tabulate(
        [&](double root) { return 2 * root * cascade.x_density(std::exp(-root * root)) / cascade.number; },
        [&](double root) {
          return adjoint.importance_of_start_x(-root * root) * adjoint.large_x_boost(-root * root);
        },
        0, last_root, store);
  }
  return source;
}

}  // namespace ccfm
