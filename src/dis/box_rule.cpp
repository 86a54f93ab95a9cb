#include "dis/box_rule.hpp"

#include "util/quadrature.hpp"

namespace ccfm {
namespace {

constexpr double kWidestPanel = 0.5;  // In ln kt².

/// The coefficients at one z, against t = ln kt². They fall to zero, as a root, at `last`.
struct KtProfile {
  double z, q2, mass2, last;

  [[nodiscard]] Polarised at(double t) const { return box_coefficients(z, std::exp(t) / q2, mass2 / q2); }

  /// Calls visit(t, weight) for the nodes of a quadrature from `from` to `to`.
  template <class Visitor>
  void for_each_node(double from, double to, const Visitor& visit) const {
    const int panels = static_cast<int>(std::ceil((std::min(to, last) - from) / kWidestPanel));
    const double width = (std::min(to, last) - from) / panels;
    for (int panel = 0; panel < panels; ++panel) {
      const double low = from + panel * width;
      if (last - low > 3 * kWidestPanel) {
        for (const auto& node : gauss_rule<2>()) visit(low + node.position * width, node.weight * width);
        continue;
      }
      const double far = std::sqrt(last - low);
      const double near = std::sqrt(std::max(last - low - width, 0.0));
      for (const auto& node : gauss_rule<4>()) {
        const double root = std::lerp(near, far, node.position);
        visit(last - root * root, 2 * root * node.weight * (far - near));
      }
    }
  }
};

/// The gluon's slope inside a bin is taken from its neighbours.
BoxNode node_of(const KtProfile& profile, const std::vector<double>& edges, double measure) {
  const std::size_t bins = edges.size() - 1;
  BoxNode node{profile.z, std::vector<Polarised>(bins + 2), {}};
  node.rows[0].add(measure, profile.at(edges[0] - 1));
  node.variation_below.add(measure / 2, profile.at(edges[0] - 5));
  node.variation_below.add(-measure / 2, profile.at(edges[0]));
  node.rows[bins + 1].add(measure, profile.at(edges[bins]));
  const auto width = [&](std::size_t i) { return edges[i + 1] - edges[i]; };
  const auto centre = [&](std::size_t i) { return (edges[i] + edges[i + 1]) / 2; };
  for (std::size_t i = 0; i < bins && edges[i] < profile.last; ++i) {
    const std::size_t below = std::max<std::size_t>(i, 1) - 1;
    const std::size_t above = std::min(i + 1, bins - 1);
    Polarised& moment = node.moments.emplace_back();
    profile.for_each_node(edges[i], edges[i + 1], [&](double t, double weight) {
      const Polarised value = profile.at(t);
      node.rows[i + 1].add(measure * weight / width(i), value);
      moment.add(measure * weight * (t - centre(i)), value);
      if (above == below) return;
      const double tilt = measure * weight * (t - centre(i)) / (centre(above) - centre(below));
      node.rows[above + 1].add(tilt / width(above), value);
      node.rows[below + 1].add(-tilt / width(below), value);
    });
  }
  while (!node.rows.empty() && node.rows.back().t == 0) node.rows.pop_back();
  return node;
}

}  // namespace

// The rule has the slope between the two neighbours of a bin. Either of them alone gives another.
double error_inside_bins(const BoxNode& node, const Polarised& mixture, const std::vector<double>& gluon,
                         const std::vector<double>& widths) {
  constexpr double kShapeless = 4;  // In ln kt². The neighbours say nothing about a bin that is this wide.
  const auto mean = [&](std::size_t i) { return gluon[i + 1] / widths[i]; };
  const auto slope_above = [&](std::size_t i) {
    return 2 * (mean(i + 1) - mean(i)) / (widths[i] + widths[i + 1]);
  };
  double bends = 0;
  double unknown = 0;
  for (std::size_t i = 0; i < node.moments.size(); ++i) {
    const double moment = mixture.t * node.moments[i].t + mixture.l * node.moments[i].l;
    const bool between = i > 0 && i + 1 < widths.size();
    if (between) bends += moment * (slope_above(i) - slope_above(i - 1)) / 2;
    // The steepest slope that leaves the gluon positive all over the bin is 2 mean / width.
    const double share = std::min(between ? std::pow(widths[i] / kShapeless, 3) : widths[i] / 2, 1.0);
    unknown += std::abs(moment * share * 2 * mean(i) / widths[i]);
  }
  return std::abs(bends) + unknown;
}

std::vector<BoxNode> box_rule(const BoxKey& key, double x_min, const QuarkMasses& masses,
                              const std::vector<double>& kt2_edges) {
  std::vector<std::pair<double, double>> quarks;  // The sum of the squared charges, and the mass.
  if (key.flavours == Flavours::all) quarks.emplace_back(2.0 / 3, masses.m_light);
  if (key.flavours != Flavours::beauty) quarks.emplace_back(4.0 / 9, masses.m_charm);
  if (key.flavours != Flavours::charm) quarks.emplace_back(1.0 / 9, masses.m_bottom);
  std::vector<double> edges;
  edges.reserve(kt2_edges.size());
  for (const double edge : kt2_edges) edges.push_back(std::log(edge));

  // The trapezoidal rule in the logarithm of the largest kt² that z allows. In that, a threshold is smooth.
  const double step = key.large_x ? 0.08 : 0.25;
  std::vector<BoxNode> nodes;
  for (const auto& [charges, mass] : quarks) {
    const double threshold = key.q2 + 4 * mass * mass;
    for (int i = 0;; ++i) {
      const double room = (key.large_x ? 1e-5 : 2e-4) * threshold * std::exp(i * step);
      const double z = key.q2 / (threshold + room);
      if (z <= x_min) break;
      nodes.push_back(
          node_of({z, key.q2, mass * mass, std::log(room)}, edges, charges * step * room * z / key.q2));
    }
  }
  return nodes;
}

}  // namespace ccfm
