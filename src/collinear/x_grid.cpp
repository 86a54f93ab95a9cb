#include "collinear/x_grid.hpp"

#include <algorithm>
#include <cmath>

#include "util/quadrature.hpp"

namespace ccfm {
namespace {

constexpr std::size_t kLeastCells = 12;

double stretched(double x) { return 4 * (1 - x) + 2 * std::sqrt(std::max(1 - x, 0.0)) - std::log(x); }

double stretch_per_x(double x) { return 4 + 1 / std::sqrt(1 - x) + 1 / x; }

/// Calls visit(v, dv) for each node of rule_in_v.
template <class Visitor>
void for_each_v(double from, double to, std::span<const double> breaks, const Visitor& visit) {
  const auto panel = [&](const auto& rule, double low, double width) {
    for (const QuadratureNode& node : rule) visit(low + node.position * width, node.weight * width);
  };
  for (auto next = breaks.begin(); from < to;) {
    while (next != breaks.end() && *next <= from) ++next;
    const double end = std::min(next != breaks.end() ? *next : to, to);
    // Panels widen downwards, where little but a power of v is left.
    double high = end;
    double most = 2;
    while (high > from) {
      const double width = std::min(most, high - from);
      if (width > 0.7) {
        panel(gauss_rule<8>(), high - width, width);
      } else {
        panel(gauss_rule<4>(), high - width, width);
      }
      high -= most;
      most *= 2;
    }
    from = end;
  }
}

}  // namespace

std::vector<std::array<double, 2>> rule_in_v(double from, double to, std::span<const double> breaks) {
  std::vector<std::array<double, 2>> rule;
  for_each_v(from, to, breaks, [&](double v, double dv) { rule.push_back({v, dv}); });
  return rule;
}

XGrid::XGrid(double x_min, double spacing) {
  const std::size_t cells =
      std::max(static_cast<std::size_t>(std::ceil(stretched(x_min) / spacing)), kLeastCells);
  spacing_ = stretched(x_min) / static_cast<double>(cells);
  x_.push_back(1);
  for (std::size_t i = 1; i < cells; ++i) x_.push_back(x_at(static_cast<double>(i)));
  x_.push_back(x_min);
  cells_.resize(cells);
  for (std::size_t cell = 0; cell < cells; ++cell) {
    for (std::size_t k = 0; k < 2; ++k) {
      const auto [position, weight] = gauss_rule<2>()[k];
      const double place = static_cast<double>(cell) + position;
      const double x = x_at(place);
      cells_[cell][k] = {x, weight * spacing_ / stretch_per_x(x), at_place(place)};
    }
  }
}

double XGrid::place_of(double x) const { return stretched(x) / spacing_; }

double XGrid::x_at(double place) const {
  double low = -place * spacing_;
  double high = 0;
  for (int halving = 0; halving < 70; ++halving) {
    const double middle = (low + high) / 2;
    (place_of(std::exp(middle)) > place ? low : high) = middle;
  }
  return std::exp(low);
}

NodeWeights XGrid::at_place(double place) const {
  constexpr std::array kInverse = {-1.0 / 120, 1.0 / 24, -1.0 / 12, 1.0 / 12, -1.0 / 24, 1.0 / 120};
  const double first = std::clamp(std::floor(place) - 2, 0.0, static_cast<double>(size() - kInverse.size()));
  NodeWeights at{static_cast<std::size_t>(first), kInverse};
  double below = 1;
  double above = 1;
  for (std::size_t k = 0, last = kInverse.size() - 1; k <= last; ++k) {
    at.weights[k] *= below;
    at.weights[last - k] *= above;
    below *= place - first - static_cast<double>(k);
    above *= place - first - static_cast<double>(last - k);
  }
  return at;
}

// The parent is at x/z = x (1 + e^v). Cells that are far from the pole and have no kink take the stored rule.
void XGrid::convolution(double x, double lowest, std::span<const double> breaks,
                        std::vector<ZNode>& nodes) const {
  constexpr double kFarCells = 4;
  nodes.clear();
  const double begin = x * (1 + std::exp(lowest));
  if (begin >= 1) return;
  const double first_place = place_of(begin);
  double low = lowest;
  auto next = breaks.begin();
  for (std::size_t cell = std::min(static_cast<std::size_t>(first_place) + 1, cells_.size()); cell-- > 0;) {
    if (x_[cell] <= begin) continue;
    const double high = std::log(x_[cell] / x - 1);
    while (next != breaks.end() && *next <= low) ++next;
    const bool has_kink = next != breaks.end() && *next < high;
    if (!has_kink && first_place - static_cast<double>(cell + 1) > kFarCells) {
      for (const CellNode& node : cells_[cell])
        nodes.push_back({std::log(node.x / x - 1), node.dx / (node.x - x), node.at});
    } else {
      for_each_v(low, high, breaks, [&](double v, double dv) {
        nodes.push_back({v, dv, at(x * (1 + std::exp(v)))});
      });
    }
    low = high;
  }
}

}  // namespace ccfm
