#include "density/bin_table.hpp"

#include "results/batch_estimate.hpp"

namespace ccfm {
namespace {

/// Axes with `count` rows, whose edges mean nothing.
Axes with_rows(Axes axes, std::size_t count) {
  axes.kt2_edges.resize(count + 1);
  return axes;
}

/// The share of a row that lies below `kt2`, and how far that may be off. Inside a bin the density is taken
/// as a power of kt², which the two neighbours each give an estimate of.
Estimate share_below(const Bins& bins, const Axes& axes, std::size_t ip, std::size_t row, std::size_t ix,
                     double kt2) {
  if (row > 0 && kt2 <= axes.kt2_edges[row - 1]) return {0, 0};
  if (std::isinf(kt2) || (row <= axes.nkt() && kt2 >= axes.kt2_edges[row])) return {1, 0};
  if (row == 0 || row > axes.nkt()) return {1, 0.5};
  const std::size_t ik = row - 1;
  const double t = std::log(kt2 / axes.kt2_edges[ik]) / axes.ln_kt2_width(ik);
  const auto share_by = [&](std::size_t below, std::size_t above) {
    const double distance = std::log(axes.kt2_edges[above] * axes.kt2_edges[above + 1] /
                                     (axes.kt2_edges[below] * axes.kt2_edges[below + 1])) /
                            2;
    const double rise =
        std::log(bins.value[axes.index(ip, above, ix)] / bins.value[axes.index(ip, below, ix)]) *
        axes.ln_kt2_width(ik) / distance;
    return std::abs(rise) < 100 ? std::optional(rise == 0 ? t : std::expm1(rise * t) / std::expm1(rise))
                                : std::nullopt;
  };
  const std::size_t below = std::max<std::size_t>(ik, 1) - 1;
  const std::size_t above = std::min(ik + 1, axes.nkt() - 1);
  const auto left = share_by(below, ik);
  const auto right = share_by(ik, above);
  const double spread = left && right ? std::abs(*left - *right) / 4 : std::sqrt(t * (1 - t)) / 2;
  return {share_by(below, above).value_or(t), spread};
}

/// Of `rows` rows of one slice.
std::vector<float> deviations_in(const Bins& bins, const Axes& axes, std::size_t ip, std::size_t first_row,
                                 std::size_t rows) {
  const float* first = &bins.deviations[axes.row_index(ip, first_row, 0) * kBatches];
  return {first, first + rows * axes.nx() * kBatches};
}

}  // namespace

BinTable table_of(const Bins& bins, const Axes& axes, const Range& p_range) {
  BinTable table{axes, BinTable::Kind::averages, bins.value, bins.error};
  table.p_range = p_range;
  for (std::size_t ip = 0; ip < axes.np() && !bins.deviations.empty(); ++ip)
    table.deviations.push_back(deviations_in(bins, axes, ip, 1, table.is_wanted(ip) ? axes.nkt() : 0));
  return table;
}

BinTable row_table(const Bins& bins, const Axes& axes) {
  BinTable table{with_rows(axes, axes.rows()), BinTable::Kind::rows, {}};
  for (std::size_t ip = 0; ip < axes.np() && !bins.deviations.empty(); ++ip)
    table.deviations.push_back(deviations_in(bins, axes, ip, 0, axes.rows()));
  for (std::size_t i = 0; i < axes.np() * axes.rows(); ++i) {
    const std::size_t ip = i / axes.rows();
    const std::size_t row = i % axes.rows();
    const bool outside = row == 0 || row > axes.nkt();
    const double width = outside ? 0 : axes.ln_kt2_width(row - 1);
    for (std::size_t ix = 0; ix < axes.nx(); ++ix) {
      table.value.push_back(outside ? bins.beyond[(2 * ip + (row > 0 ? 1 : 0)) * axes.nx() + ix]
                                    : width * bins.value[axes.index(ip, row - 1, ix)]);
      table.error.push_back(outside ? 0 : width * bins.error[axes.index(ip, row - 1, ix)]);
    }
  }
  return table;
}

BinTable integral_table(const Bins& bins, const Axes& axes, KtRange range) {
  const std::size_t size = axes.np() * axes.nx();
  BinTable table{with_rows(axes, 1), BinTable::Kind::rows, std::vector<double>(size),
                 std::vector<double>(size)};
  table.bias.resize(size);
  if (!bins.deviations.empty()) table.deviations.assign(axes.np(), std::vector<float>(axes.nx() * kBatches));
  std::vector<double> widths;
  widths.reserve(axes.nkt());
  for (std::size_t ik = 0; ik < axes.nkt(); ++ik) widths.push_back(axes.ln_kt2_width(ik));
  for (std::size_t cell = 0; cell < size; ++cell) {
    const std::size_t ip = cell / axes.nx();
    const std::size_t ix = cell % axes.nx();
    const double limit =
        range == KtRange::all ? std::numeric_limits<double>::infinity() : axes.p[ip] * axes.p[ip];
    PerBatch spread{};
    for (std::size_t row = 0; row < axes.rows(); ++row) {
      const bool outside = row == 0 || row > axes.nkt();
      const double weight = outside ? bins.beyond[(2 * ip + (row > 0 ? 1 : 0)) * axes.nx() + ix]
                                    : widths[row - 1] * bins.value[axes.index(ip, row - 1, ix)];
      if (weight == 0) continue;
      const Estimate share = share_below(bins, axes, ip, row, ix, limit);
      table.value[cell] += share.value * weight;
      table.bias[cell] += share.error * std::abs(weight);
      if (!outside)
        table.error[cell] += share.value * widths[row - 1] * bins.error[axes.index(ip, row - 1, ix)];
      for (std::size_t batch = 0; batch < kBatches && !bins.deviations.empty(); ++batch)
        spread[batch] +=
            share.value * weight * bins.deviations[axes.row_index(ip, row, ix) * kBatches + batch];
    }
    if (bins.deviations.empty() || table.value[cell] == 0) continue;
    table.error[cell] = error_of(spread);
    for (std::size_t batch = 0; batch < kBatches; ++batch)
      table.deviations[ip][ix * kBatches + batch] = static_cast<float>(spread[batch] / table.value[cell]);
  }
  return table;
}

}  // namespace ccfm
