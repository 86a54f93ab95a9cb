#include "formats/tmdlib_values.hpp"

#include "formats/tmdlib_nodes.hpp"
#include "util/parallel.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

constexpr std::size_t kMostThreads = 8;  // Each holds the interpolation of one species.

/// Calls work(number, evaluator) for each species that is not zero.
template <class Work>
void for_each_species(const ResultData& result, const Work& work) {
  parallel_for(result.species.size(), std::min(usable_cores(), kMostThreads),
               [&](std::size_t i, std::size_t /*thread*/) {
                 if (!is_all_zero(std::span(result.species[i].value)))
                   work(i, Evaluator(result, result.species[i].parton));
               });
}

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

/// Least squares of the relative errors at eight Gauss points in each cell, by Gauss-Seidel sweeps.
class NodeFit {
 public:
  NodeFit(const Evaluator& density, const SetNodes& nodes, const std::vector<double>& values)
      : nodes_(nodes), values_(values) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (std::size_t i = 0; i + 1 < nodes[axis].size(); ++i) {
        for (const auto& node : gauss_rule<2>())
          samples_[axis].push_back(std::lerp(nodes[axis][i], nodes[axis][i + 1], node.position));
      }
    }
    const std::vector<double> wanted = tabulated(density, samples_);
    const LinearNodes linear(nodes, values);
    const auto& [xs, kt2s, ps] = samples_;
    misses_.resize(wanted.size());
    for (std::size_t line = 0; line < ps.size() * xs.size(); ++line) {
      const auto [ip, ix] = std::pair{line / xs.size(), line % xs.size()};
      const double over_kt = std::abs(density.integral(std::exp(xs[ix]), std::exp(ps[ip])));
      for (std::size_t ik = 0; ik < kt2s.size(); ++ik) {
        const std::size_t i = (ip * kt2s.size() + ik) * xs.size() + ix;
        // Far down a tail, the error counts against a thousandth of the integral over kt.
        const double scale = std::abs(wanted[i]) + 1e-3 * over_kt * std::exp(std::min(kt2s[ik], 0.0));
        misses_[i] = {linear.value({xs[ix], kt2s[ik], ps[ip]}) - wanted[i],
                      scale > 1e-100 ? 1 / (scale * scale) : 0};
      }
    }
  }

  std::vector<double> factors() {
    constexpr int kSweeps = 4;
    constexpr double kLeast = 0.2;  // So that no node changes its sign, or runs far from the density.
    constexpr double kMost = 1.5;
    std::vector<double> factors(values_.size(), 1);
    for (int sweep = 0; sweep < kSweeps; ++sweep) {
      for (std::size_t node = nodes_[0].size() * nodes_[1].size(); node < values_.size(); ++node) {
        if (values_[node] == 0) continue;
        double gradient = 0;
        double curvature = 0;
        for_samples_around(node, [&](const Miss& miss, double share) {
          gradient += miss.weight * share * miss.size;
          curvature += miss.weight * share * share;
        });
        if (curvature == 0) continue;
        const double factor = std::clamp(factors[node] - gradient / curvature / values_[node], kLeast, kMost);
        const double change = (factor - std::exchange(factors[node], factor)) * values_[node];
        for_samples_around(node, [&](Miss& miss, double share) { miss.size += share * change; });
      }
    }
    return factors;
  }

 private:
  struct Miss {
    double size = 0, weight = 0;
  };

  /// Calls visit(miss, share of the node in the interpolation) for the samples of the cells that meet at a
  /// node.
  template <class Visitor>
  void for_samples_around(std::size_t node, const Visitor& visit) {
    const double far =
        gauss_rule<2>()[0].position < 0.5 ? gauss_rule<2>()[0].position : gauss_rule<2>()[1].position;
    const std::array shares = {far, 1 - far, 1 - far, far};
    const std::array place = {node % nodes_[0].size(), node / nodes_[0].size() % nodes_[1].size(),
                              node / nodes_[0].size() / nodes_[1].size()};
    const auto first = [&](std::size_t axis) { return place[axis] == 0 ? std::size_t{2} : 0; };
    const auto end = [&](std::size_t axis) {
      return place[axis] + 1 == nodes_[axis].size() ? std::size_t{2} : 4;
    };
    for (std::size_t k = first(2); k < end(2); ++k) {
      for (std::size_t j = first(1); j < end(1); ++j) {
        const std::size_t row =
            ((2 * place[2] + k - 2) * samples_[1].size() + 2 * place[1] + j - 2) * samples_[0].size();
        for (std::size_t i = first(0); i < end(0); ++i)
          visit(misses_[row + 2 * place[0] + i - 2], shares[k] * shares[j] * shares[i]);
      }
    }
  }

  const SetNodes& nodes_;
  const std::vector<double>& values_;
  SetNodes samples_;
  std::vector<Miss> misses_;  ///< [p][kt2][x]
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

NodeTables values_at_nodes(const ResultData& result, const SetNodes& nodes) {
  NodeTables values(result.species.size(),
                    std::vector<double>(nodes[0].size() * nodes[1].size() * nodes[2].size()));
  for_each_species(result,
                   [&](std::size_t i, const Evaluator& density) { values[i] = tabulated(density, nodes); });
  return values;
}

NodeTables best_factors(const ResultData& result, const SetNodes& nodes, const NodeTables& values) {
  NodeTables factors(values.size(), std::vector<double>(values.front().size(), 1));
  for_each_species(result, [&](std::size_t i, const Evaluator& density) {
    factors[i] = NodeFit(density, nodes, values[i]).factors();
  });
  return factors;
}

void measure_departures(const ResultData& result, const SetNodes& nodes, const NodeTables& values,
                        const Domain& range, ExportReport& report) {
  constexpr int kPoints = 4000;
  constexpr double kLowestKt2 = 0.25;
  const RegionSettings& region = result.settings.region;
  const Range xs = narrowed({range.low().x, range.high().x}, {region.x_min, region.x_max});
  const Range ps = narrowed({range.low().p, range.high().p}, {0, region.p_max});
  const auto between = [](const Range& ends, double share) {
    return ends.low * std::pow(ends.high / ends.low, share);
  };
  std::vector<std::array<std::vector<double>, 2>> sizes(result.species.size());
  for_each_species(result, [&](std::size_t i, const Evaluator& density) {
    if (flavour_number(result.species[i].parton) > 3) return;  // As for the precision.
    const LinearNodes linear(nodes, values[i]);
    for (int n = 0; n < 2 * kPoints; ++n) {
      const auto [along_x, along_kt, along_p] = even_point(n / 2);
      const double p = between(ps, along_p);
      const Range kt2s = n % 2 == 0 ? Range{kLowestKt2, p * p / 2} : Range{p * p / 2, 2 * p * p};
      const Point point{between(xs, along_x), between(kt2s, along_kt), p};
      const double wanted = point.kt2 * density.value_from_start(point);
      if (wanted != 0 && point.kt2 >= range.low().kt2 && point.kt2 <= range.high().kt2)
        sizes[i][n % 2].push_back(std::abs(linear.value(logarithms_of(point)) / wanted - 1));
    }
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
