#include "formats/tmdlib_nodes.hpp"

#include "density/evaluator.hpp"
#include "util/samples.hpp"

namespace ccfm {
namespace {

constexpr std::array kCoordinates = {&Point::x, &Point::kt2, &Point::p};

/// The nearest label that is clearly below (`side` = -1) or above (1) a logarithm.
double label_beside(double logarithm, int side) {
  const double label = std::round(logarithm * 1e7 + side) / 1e7;
  return std::abs(label) < 1e-6 ? side * 1e-6 : label;
}

/// Even steps in the logarithm. In x they are even in ln x + 12 x, since densities fall fastest at large x.
std::vector<double> even_nodes(const Domain& range, std::size_t axis, std::size_t count) {
  const auto measure = Samples::of([&](double ln) { return ln + (axis == 0 ? 12 * std::exp(ln) : 0); },
                                   std::log(range.low().*kCoordinates[axis]),
                                   std::log(range.high().*kCoordinates[axis]), 4096);
  std::vector<double> nodes;
  for (std::size_t i = 0; i < count; ++i) {
    const double share = static_cast<double>(i) / static_cast<double>(count - 1);
    const double node = measure.inverse(std::lerp(measure.values.front(), measure.values.back(), share));
    nodes.push_back(label_beside(node, i + 1 < count ? -1 : 1));
  }
  return nodes;
}

/// Moves the nearest node in p to each mass, so that the quark is zero up to there and rises from there.
SetNodes with_nodes_at_masses(SetNodes nodes, const EvolutionSettings& evolution) {
  std::vector<double>& ps = nodes[2];
  auto free = ps.begin() + 1;
  for (const Parton quark : {Parton::c, Parton::b, Parton::t}) {
    const double mass = label_beside(std::log(onset_of(evolution, quark)), -1);
    if (onset_of(evolution, quark) == evolution.first_scale() || free + 1 == ps.end() ||
        mass < *(free - 1) + 1e-3 || mass > ps.back() - 1e-3)
      continue;
    free = std::min_element(free, ps.end() - 1,
                            [&](double a, double b) { return std::abs(a - mass) < std::abs(b - mass); });
    *free++ = mass;
  }
  return nodes;
}

/// Chooses the nodes of one axis among candidates, for the least squared error along many lines.
class NodeChooser {
 public:
  static constexpr std::size_t kCandidates = 301;

  NodeChooser(const Domain& range, std::size_t axis)
      : candidates_(even_nodes(range, axis, kCandidates)), costs_(kCandidates * kLongestGap) {}

  [[nodiscard]] const std::vector<double>& candidates() const { return candidates_; }

  /// Takes in the values at the candidates of one line. An error there counts as itself times its weight.
  void add_line(const std::vector<double>& values, const std::vector<double>& weights) {
    for (std::size_t first = 0; first + 2 < kCandidates; ++first) {
      for (std::size_t gap = 2; gap <= kLongestGap && first + gap < kCandidates; ++gap) {
        const double slope =
            (values[first + gap] - values[first]) / (candidates_[first + gap] - candidates_[first]);
        double cost = 0;
        for (std::size_t i = first + 1; i < first + gap; ++i) {
          const double error =
              weights[i] * (values[first] + slope * (candidates_[i] - candidates_[first]) - values[i]);
          cost += std::min(error * error,
                           kWorstError * std::abs(error));  // Noise in a tail must not take all the nodes.
        }
        costs_[first * kLongestGap + gap - 1] += cost;
      }
    }
  }

  /// By dynamic programming.
  [[nodiscard]] std::vector<double> best(std::size_t count) const {
    std::vector<double> total(kCandidates, std::numeric_limits<double>::infinity());
    total[0] = 0;
    std::vector<std::vector<std::size_t>> before(count, std::vector<std::size_t>(kCandidates));
    for (std::size_t node = 1; node < count; ++node) {
      std::vector<double> next(kCandidates, std::numeric_limits<double>::infinity());
      for (std::size_t first = 0; first < kCandidates; ++first) {
        for (std::size_t gap = 1; gap <= kLongestGap && first + gap < kCandidates; ++gap) {
          // The last term spreads the nodes evenly where the density leaves a choice.
          const double cost =
              total[first] + costs_[first * kLongestGap + gap - 1] + 1e-12 * static_cast<double>(gap * gap);
          if (cost >= next[first + gap]) continue;
          next[first + gap] = cost;
          before[node][first + gap] = first;
        }
      }
      total = std::move(next);
    }
    std::vector<double> nodes(count);
    for (std::size_t node = count, at = kCandidates - 1; node-- > 0; at = before[node][at])
      nodes[node] = candidates_[at];
    return nodes;
  }

 private:
  static constexpr std::size_t kLongestGap = 24;
  static constexpr double kWorstError = 0.03;

  std::vector<double> candidates_;
  std::vector<double> costs_;  ///< [first][gap - 1]
};

/// 1 over the density where it matters, and less in the tails that no cross section sees and noise rules.
double error_weight(const Evaluator& density, const Point& point, double value, double p_max) {
  const double over_kt = density.integral(point.x, point.p);
  const double at_medium_x = density.integral(0.05, point.p);
  const double share = (point.p > p_max ? 0.1 : 1) * (point.kt2 > 4 * point.p * point.p ? 0.3 : 1);
  return share / (std::abs(value) + 3e-3 * std::abs(over_kt) + 1e-4 * std::abs(at_medium_x) + 1e-300);
}

}  // namespace

SetNodes adapted_nodes(const SetDensities& densities, const Domain& range) {
  constexpr std::size_t kNodes = 51;
  constexpr int kLines = 400;
  std::vector<NodeChooser> choosers = {{range, 0}, {range, 1}, {range, 2}};
  const ResultData& result = densities.result;
  const auto add_lines = [&](const Evaluator& density, int along) {
    std::vector<double> values(NodeChooser::kCandidates);
    std::vector<double> weights(values.size());
    for (int line = along; line < 3 * kLines; line += 3) {
      Point point;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        const double share = even_point(line / 3)[axis];
        point.*kCoordinates[axis] =
            std::exp(choosers[axis].candidates()[static_cast<std::size_t>(share * NodeChooser::kCandidates)]);
      }
      NodeChooser& chooser = choosers[line % 3];
      for (std::size_t i = 0; i < values.size(); ++i) {
        point.*kCoordinates[line % 3] = std::exp(chooser.candidates()[i]);
        values[i] = point.kt2 * density.value_from_start(point);
        weights[i] = error_weight(density, point, values[i], result.settings.region.p_max);
      }
      chooser.add_line(values, weights);
    }
  };
  parallel_for(3, 3, [&](std::size_t along, std::size_t /*thread*/) {
    for (std::size_t i = 0; i < result.species.size(); ++i) {
      const Parton parton = result.species[i].parton;
      const bool is_like_another = is_flavour(parton) && parton != Parton::u && parton != Parton::c;
      if (!is_like_another && densities[i] != nullptr) add_lines(*densities[i], static_cast<int>(along));
    }
  });
  return with_nodes_at_masses({choosers[0].best(kNodes), choosers[1].best(kNodes), choosers[2].best(kNodes)},
                              result.settings.evolution);
}

SetNodes dense_nodes(const ResultData& result, const Domain& range) {
  const Axes& axes = result.axes;
  // Version 1 of PDFxTMD needs as many nodes in x as in kt².
  const std::size_t count = std::clamp<std::size_t>(2 * std::max(axes.nx(), axes.nkt()) + 1, 121, 201);
  return with_nodes_at_masses({even_nodes(range, 0, count), even_nodes(range, 1, count),
                               even_nodes(range, 2, std::clamp<std::size_t>(axes.np(), 30, 100))},
                              result.settings.evolution);
}

std::array<double, 3> even_point(int n) {
  std::array point = {0.8191725134, 0.6710436067, 0.5497004779};  // The steps of a Kronecker sequence.
  for (double& coordinate : point) coordinate = std::fmod(0.5 + n * coordinate, 1);
  return point;
}

}  // namespace ccfm
