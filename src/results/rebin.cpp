#include "results/rebin.hpp"

#include <numeric>

#include "util/fail.hpp"
#include "util/lagrange.hpp"

namespace ccfm {
namespace {

constexpr double kSamePlace = 1e-6;  // In the logarithm. Text grids round their labels.

/// A bin average, with its uncertainties. All three add up linearly.
struct Amount {
  double value = 0;
  double interpolation_error = 0;         ///< From interpolation.
  std::array<double, kBatches> spread{};  ///< Its deviation in each batch, or its error in the first.

  void add(const Amount& other, double weight) {
    value += weight * other.value;
    interpolation_error += std::abs(weight) * other.interpolation_error;
    for (std::size_t batch = 0; batch < kBatches; ++batch) spread[batch] += weight * other.spread[batch];
  }
};

std::vector<double> logarithms_of(std::vector<double> values) {
  for (double& value : values) value = std::log(value);
  return values;
}

std::vector<double> common_axis(const std::vector<double>& a, const std::vector<double>& b, std::size_t least,
                                const char* name) {
  const auto inside = [](std::vector<double> own, const std::vector<double>& other) {
    std::erase_if(own, [&](double value) {
      return std::log(other.front() / value) > kSamePlace || std::log(value / other.back()) > kSamePlace;
    });
    return own;
  };
  std::array both = {inside(a, b), inside(b, a)};
  if (std::pair(both[1].size(), both[1]) < std::pair(both[0].size(), both[0])) std::swap(both[0], both[1]);
  for (const auto& axis : both) {
    if (axis.size() >= least) return axis;
  }
  reject(
      "the grids do not overlap enough: {} runs from {:.6g} to {:.6g} in one, and from {:.6g} to {:.6g} in "
      "the other",
      name, a.front(), a.back(), b.front(), b.back());
}

/// The two runs of `length` among `size` places that lie nearest on each side: the first ends at `left`, and
/// the second begins one later, unless the axis ends. Returns where they begin.
std::array<std::size_t, 2> two_stencils(std::size_t left, std::size_t length, std::size_t size) {
  const std::size_t first = std::min(std::max(left + 1, length) - length, size - length - 1);
  return {first, first + 1};
}

/// What bin `i` of a line holds between the fractions `from` and `to` of its width, over that width.
Amount part_of_bin(std::span<const Amount> line, const std::vector<double>& edges, std::size_t i, double from,
                   double to) {
  std::array<double, 2> shares = {0, 1};  // Where nothing is known.
  if (to - from > 1 - kSamePlace) shares = {1, 1};
  for (std::size_t side = 0; side < 2 && line.size() > 2 && to - from <= 1 - kSamePlace; ++side) {
    const std::size_t j = two_stencils(i, 2, line.size())[side];
    const double slope = std::log(line[j + 1].value / line[j].value) / ((edges[j + 2] - edges[j]) / 2);
    if (!std::isfinite(slope)) {
      shares = {0, 1};
      break;
    }
    const double rise = std::clamp(slope * (edges[i + 1] - edges[i]), -100.0, 100.0);
    shares[side] =
        rise == 0 ? to - from : (std::expm1(rise * to) - std::expm1(rise * from)) / std::expm1(rise);
  }
  Amount part;
  part.add(line[i], (shares[0] + shares[1]) / 2);
  part.interpolation_error += std::abs(line[i].value * (shares[0] - shares[1]) / 2);
  return part;
}

/// Rebins each line of `table`, and returns the table transposed.
std::vector<Amount> rebin_lines(const std::vector<Amount>& table, const std::vector<double>& from_edges,
                                const std::vector<double>& to_edges) {
  const std::vector<double> from = logarithms_of(from_edges);
  const std::vector<double> to = logarithms_of(to_edges);
  const std::size_t length = from.size() - 1;
  const std::size_t lines = table.size() / length;
  std::vector<Amount> result((to.size() - 1) * lines);
  for (std::size_t bin = 0; bin + 1 < to.size(); ++bin) {
    for (std::size_t i = 0; i < length; ++i) {
      const double width = from[i + 1] - from[i];
      const double low = to[bin] - from[i] < kSamePlace ? 0 : (to[bin] - from[i]) / width;
      const double high = from[i + 1] - to[bin + 1] < kSamePlace ? 1 : (to[bin + 1] - from[i]) / width;
      for (std::size_t line = 0; line < lines && (high - low) * width > kSamePlace; ++line) {
        result[bin * lines + line].add(
            part_of_bin(std::span(table).subspan(line * length, length), from, i, low, high),
            width / (to[bin + 1] - to[bin]));
      }
    }
  }
  return result;
}

Amount amount_in(const Species& species, const Axes& axes, std::size_t ip, std::size_t cell) {
  const std::size_t bin = axes.index(ip, 0, cell);
  Amount amount{species.value[bin], 0, {species.error[bin]}};
  for (std::size_t batch = 0; batch < kBatches && !species.deviations.empty(); ++batch)
    amount.spread[batch] = amount.value * species.deviations[axes.row_index(ip, 1, cell) * kBatches + batch];
  return amount;
}

/// All bins at the scale p, as [kt2][x]. Between slices, ln value is a parabola in ln p.
std::vector<Amount> slice_at(const Species& species, const Axes& axes, double p) {
  const std::vector<double> nodes = logarithms_of(axes.p);
  const double at = std::log(p);
  const auto above = std::upper_bound(nodes.begin() + 1, nodes.end(), at + kSamePlace);
  const auto below = static_cast<std::size_t>(above - nodes.begin()) - 1;
  std::vector<Amount> slice(axes.nkt() * axes.nx());
  for (std::size_t cell = 0; cell < slice.size(); ++cell) {
    const Amount lower = amount_in(species, axes, below, cell);
    Amount& amount = slice[cell];
    if (at - nodes[below] <= kSamePlace || above == nodes.end()) {
      amount = lower;
      continue;
    }
    const Amount upper = amount_in(species, axes, below + 1, cell);
    const double t = (at - nodes[below]) / (*above - nodes[below]);
    amount.add(lower, 1 - t);
    amount.add(upper, t);
    std::array<double, 2> estimates{};
    for (std::size_t side = 0; side < 2 && nodes.size() > 3; ++side) {
      const std::size_t first = two_stencils(below + 1, 3, nodes.size())[side];
      estimates[side] = lower.value;
      const auto powers = lagrange_weights<3>(std::span(nodes).subspan(first, 3), at);
      for (std::size_t i = 0; i < powers.size(); ++i)
        estimates[side] *= std::pow(species.value[axes.index(first + i, 0, cell)] / lower.value, powers[i]);
    }
    if (!std::isnormal(estimates[0]) || !std::isnormal(estimates[1])) estimates = {lower.value, upper.value};
    amount.value = (estimates[0] + estimates[1]) / 2;
    amount.interpolation_error = std::abs(estimates[0] - estimates[1]) / 2;
  }
  return slice;
}

}  // namespace

Axes common_axes(const Axes& a, const Axes& b) {
  return {common_axis(a.x_edges, b.x_edges, 2, "x"), common_axis(a.kt2_edges, b.kt2_edges, 2, "kt2"),
          common_axis(a.p, b.p, 1, "p")};
}

Species rebinned(const Species& species, const Axes& from, const Axes& to) {
  Species result;
  result.parton = species.parton;
  for (const double p : to.p) {
    const auto by_x = rebin_lines(slice_at(species, from, p), from.x_edges, to.x_edges);
    for (const Amount& amount : rebin_lines(by_x, from.kt2_edges, to.kt2_edges)) {
      result.value.push_back(amount.value);
      result.error.push_back(
          std::sqrt(std::inner_product(amount.spread.begin(), amount.spread.end(), amount.spread.begin(),
                                       amount.interpolation_error * amount.interpolation_error)));
    }
  }
  return result;
}

}  // namespace ccfm
