#include "formats/tmdlib_values.hpp"

#include <numbers>
#include "formats/tmdlib_nodes.hpp"

namespace ccfm {
namespace {

/// kt² xA on a grid of logarithms, as [p][kt2][x].
std::vector<double> tabulated(const Evaluator& density, const SetNodes& logarithms) {
  SetNodes places = logarithms;
  for (auto& axis : places)
    std::transform(axis.begin(), axis.end(), axis.begin(), [](double ln) { return std::exp(ln); });
  std::vector<double> values;
  values.reserve(places[0].size() * places[1].size() * places[2].size());
  for (const double p : places[2]) {
    for (const double kt2 : places[1]) {
      for (const double x : places[0]) values.push_back(kt2 * density.value_from_start({x, kt2, p}));
    }
  }
  return values;
}

/// At one x: least squares of the relative errors at four Gauss points in each cell, by Gauss-Seidel sweeps.
class NodeFit {
 public:
  /// `values` are those at the nodes, as [p][kt2].
  NodeFit(const Evaluator& density, double ln_x, const SetNodes& nodes, std::vector<double> values)
      : rows_(nodes[1].size()), slices_(nodes[2].size()), values_(std::move(values)) {
    SetNodes samples = {{{ln_x}, {}, {}}};
    for (const std::size_t axis : {1, 2}) {
      for (std::size_t i = 0; i + 1 < nodes[axis].size(); ++i) {
        for (const double position : {kNear, 1 - kNear})
          samples[axis].push_back(std::lerp(nodes[axis][i], nodes[axis][i + 1], position));
      }
    }
    const std::vector<double> wanted = tabulated(density, samples);
    for (const double ln_p : samples[2]) {
      const double over_kt = std::abs(density.integral(std::exp(ln_x), std::exp(ln_p)));
      for (const double ln_kt2 : samples[1]) {
        // Far down a tail, the error counts against a thousandth of the integral over kt.
        const double value = wanted[misses_.size()];
        const double scale = std::abs(value) + 1e-3 * over_kt * (ln_kt2 < 0 ? std::exp(ln_kt2) : 1);
        misses_.push_back({-value, scale > 1e-100 ? 1 / (scale * scale) : 0});
      }
    }
    for (std::size_t node = 0; node < values_.size(); ++node) change(node, values_[node]);
  }

  std::vector<double> factors() {
    constexpr int kSweeps = 4;
    constexpr double kLeast = 0.2;  // So that no node changes its sign, or runs far from the density.
    constexpr double kMost = 1.5;
    std::vector<double> factors(values_.size(), 1);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      for (std::size_t node = rows_; node < values_.size(); ++node) {
        if (values_[node] == 0) continue;
        double gradient = 0;
        double curvature = 0;
        for_samples_around(node, [&](const Miss& miss, double share) {
          gradient += miss.weight * share * miss.size;
          curvature += miss.weight * share * share;
        });
        if (curvature == 0) continue;
        const double factor = std::clamp(factors[node] - gradient / curvature / values_[node], kLeast, kMost);
        change(node, (factor - std::exchange(factors[node], factor)) * values_[node]);
      }
    }
    return factors;
  }

 private:
  static constexpr double kNear = 0.5 - 0.5 * std::numbers::inv_sqrt3;  ///< The first Gauss point of a cell.

  struct Miss {
    double size = 0, weight = 0;
  };

  void change(std::size_t node, double amount) {
    for_samples_around(node, [&](Miss& miss, double share) { miss.size += share * amount; });
  }

  /// Calls visit(miss, share of the node in the interpolation) for the samples of the cells that meet at a
  /// node.
  template <class Visitor>
  void for_samples_around(std::size_t node, const Visitor& visit) {
    constexpr std::array kShares = {kNear, 1 - kNear, 1 - kNear, kNear};
    const std::size_t slice = node / rows_;
    const std::size_t row = node % rows_;
    for (std::size_t k = slice == 0 ? 2 : 0; k < (slice + 1 == slices_ ? 2 : 4); ++k) {
      for (std::size_t j = row == 0 ? 2 : 0; j < (row + 1 == rows_ ? 2 : 4); ++j)
        visit(misses_[(2 * slice + k - 2) * 2 * (rows_ - 1) + 2 * row + j - 2], kShares[k] * kShares[j]);
    }
  }

  std::size_t rows_, slices_;
  std::vector<double> values_;
  std::vector<Miss> misses_;  ///< [p][kt2]
};

Departures departures_of(std::vector<double> sizes) {
  if (sizes.empty()) return {};
  std::sort(sizes.begin(), sizes.end());
  const auto quantile = [&](double share) {
    return sizes[static_cast<std::size_t>(share * static_cast<double>(sizes.size() - 1))];
  };
  return {sizes.size(), quantile(0.5), quantile(0.9), quantile(0.99)};
}

/// The part of an interval inside another, or all of it if there is none.
Range narrowed(const Range& whole, const Range& wanted) {
  const Range both{std::max(whole.low, wanted.low), std::min(whole.high, wanted.high)};
  return both.low < both.high ? both : whole;
}

}  // namespace

NodeTables values_at_nodes(const SetDensities& densities, const SetNodes& nodes) {
  return densities.map(
      std::vector<double>(nodes[0].size() * nodes[1].size() * nodes[2].size()),
      [&](std::size_t /*place*/, const Evaluator& density) { return tabulated(density, nodes); });
}

NodeTables best_factors(const SetDensities& densities, const SetNodes& nodes, const NodeTables& values) {
  const std::size_t nx = nodes[0].size();
  return densities.map(std::vector<double>(values.front().size(), 1),
                       [&](std::size_t i, const Evaluator& density) {
                         std::vector<double> factors(values[i].size());
                         for (std::size_t ix = 0; ix < nx; ++ix) {
                           std::vector<double> plane(factors.size() / nx);
                           for (std::size_t node = 0; node < plane.size(); ++node)
                             plane[node] = values[i][node * nx + ix];
                           plane = NodeFit(density, nodes[0][ix], nodes, std::move(plane)).factors();
                           for (std::size_t node = 0; node < plane.size(); ++node)
                             factors[node * nx + ix] = plane[node];
                         }
                         return factors;
                       });
}

void measure_departures(const SetDensities& densities, const SetNodes& nodes, const NodeTables& values,
                        const Domain& range, ExportReport& report) {
  constexpr int kPoints = 4000;
  constexpr double kLowestKt2 = 0.25;
  const ResultData& result = densities.result;
  const RegionSettings& region = result.settings.region;
  const Range xs = narrowed({range.low().x, range.high().x}, {region.x_min, region.x_max});
  const Range ps = narrowed({range.low().p, range.high().p}, {0, region.p_max});
  const auto between = [](const Range& ends, double share) {
    return ends.low * std::pow(ends.high / ends.low, share);
  };
  using Sizes = std::array<std::vector<double>, 2>;
  const auto sizes = densities.map(Sizes(), [&](std::size_t i, const Evaluator& density) {
    Sizes own;
    if (flavour_number(result.species[i].parton) > 3) return own;  // As for the precision.
    const LinearNodes linear(nodes, values[i]);
    for (int n = 0; n < 2 * kPoints; ++n) {
      const auto [along_x, along_kt, along_p] = even_point(n / 2);
      const double p = between(ps, along_p);
      const Range kt2s = n % 2 == 0 ? Range{kLowestKt2, p * p / 2} : Range{p * p / 2, 2 * p * p};
      const Point point{between(xs, along_x), between(kt2s, along_kt), p};
      const double wanted = point.kt2 * density.value_from_start(point);
      if (wanted != 0 && point.kt2 >= range.low().kt2 && point.kt2 <= range.high().kt2)
        own[n % 2].push_back(std::abs(linear.value(logarithms_of(point)) / wanted - 1));
    }
    return own;
  });
  std::array<std::vector<double>, 2> all;
  for (const auto& own : sizes) {
    for (const std::size_t part : {0, 1})
      all[part].insert(all[part].end(), own[part].begin(), own[part].end());
  }
  report.below_p = departures_of(std::move(all[0]));
  report.near_p = departures_of(std::move(all[1]));
}

}  // namespace ccfm
