#include "tables/store.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

namespace ccfm {
namespace {

/// If the edges are even, apart from a few zones in which they are finer.
std::optional<kernels::Axis> even_axis(const std::vector<double>& edges) {
  const auto width = [&](std::size_t i) { return edges[i + 1] - edges[i]; };
  const auto same = [](double a, double b) { return std::abs(a / b - 1) < 1e-9; };
  double wide = edges.size() > 1 ? 0 : 1;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) wide = std::max(wide, width(i));
  kernels::Axis axis;
  double offset = 1 - edges.front() / wide;
  double largest_term = 0;
  for (std::size_t first = 0, end = 1; end < edges.size(); first = end++) {
    while (end + 1 < edges.size() && same(width(end), width(first))) ++end;
    if (same(width(first), wide)) continue;
    if (axis.zone_count == kernels::Axis::kMostZones) return std::nullopt;
    const double scale = 1 / width(first) - 1 / wide;
    offset -= scale * edges[first];
    largest_term = std::max(largest_term, std::abs(scale * edges[first]));
    axis.zones[axis.zone_count++] = {static_cast<float>(edges[first]), static_cast<float>(edges[end]),
                                     static_cast<float>(scale)};
  }
  constexpr double kLargestTerm = 256;  // Beyond it, the rounding of a float would move the edges noticeably.
  if (largest_term > kLargestTerm) return std::nullopt;
  if (edges.back() == 0 && axis.zone_count > 1)
    return std::nullopt;  // Chains at x = 1 lie on that very edge.
  axis.scale = static_cast<float>(1 / wide);
  axis.offset = static_cast<float>(offset);
  axis.last = static_cast<float>(edges.size());
  return axis;
}

}  // namespace

kernels::Spline TableStore::spline(const std::function<double(double)>& f, double last) {
  constexpr std::size_t kPieces = kernels::Spline::kPieces;
  std::vector<float> terms(4 * kPieces);
  for (std::size_t piece = 0; piece < kPieces; ++piece) {
    // Newton's form through t = 0, 1/4, 3/4 and 1, multiplied out.
    const auto at = [&](double t) { return f((static_cast<double>(piece) + t) * last / kPieces); };
    const std::array values = {at(0), at(0.25), at(0.75), at(1)};
    const std::array slopes = {4 * (values[1] - values[0]), 2 * (values[2] - values[1]),
                               4 * (values[3] - values[2])};
    const double second = (slopes[1] - slopes[0]) / 0.75;
    const double third = (slopes[2] - slopes[1]) / 0.75 - second;
    const std::array powers = {values[0], slopes[0] - second / 4 + 3 * third / 16, second - third, third};
    for (std::size_t power = 0; power < powers.size(); ++power)
      terms[power * kPieces + piece] = static_cast<float>(powers[power]);
  }
  return {keep(std::move(terms)), static_cast<float>(kPieces / last)};
}

kernels::Table TableStore::table(const Samples& samples) {
  std::vector<kernels::Segment<float>> segments;
  for (std::size_t i = 0; i <= samples.intervals(); ++i) {
    const double next = samples.values[std::min(i + 1, samples.intervals())];
    segments.push_back({static_cast<float>(samples.values[i]), static_cast<float>(next - samples.values[i])});
  }
  return {keep(std::move(segments)), static_cast<float>(1 / samples.step()),
          static_cast<float>(-samples.from / samples.step()), static_cast<float>(samples.intervals())};
}

kernels::Axis TableStore::axis(const std::vector<double>& edges) {
  if (const auto even = even_axis(edges)) return *even;
  kernels::Axis axis;
  axis.by_root = edges.back() == 0;
  const auto variable = [&](double value) { return axis.by_root ? -std::sqrt(-value) : value; };
  std::vector<double> places(edges.size());
  std::transform(edges.begin(), edges.end(), places.begin(), variable);
  const double range = places.back() - places.front();
  double narrowest = range;
  for (std::size_t i = 1; i < places.size(); ++i) narrowest = std::min(narrowest, places[i] - places[i - 1]);

  constexpr double kMostCells = 4096;
  constexpr double kMargin = 0.01;  // Of a cell, for the rounding of its index.
  const auto cells = static_cast<std::size_t>(std::min(kMostCells, std::ceil(1.05 * range / narrowest)));
  const double width = range / static_cast<double>(cells);
  const auto count_at = [&](double cell) {
    return static_cast<std::uint32_t>(
        std::upper_bound(places.begin(), places.end(), places.front() + cell * width) - places.begin());
  };
  std::vector<std::uint32_t> guide(cells);
  for (std::size_t i = 0; i < cells; ++i) {
    guide[i] = count_at(static_cast<double>(i) - kMargin);
    axis.refinements = std::max(axis.refinements,
                                static_cast<int>(count_at(static_cast<double>(i) + 1 + kMargin) - guide[i]));
  }
  std::vector<float> padded(edges.begin(), edges.end());
  padded.push_back(std::numeric_limits<float>::infinity());
  axis.guide = short_array(std::move(guide));
  axis.edges = short_array(std::move(padded));
  axis.scale = static_cast<float>((axis.by_root ? -1 : 1) / width);
  axis.offset = static_cast<float>(-places.front() / width);
  axis.last = static_cast<float>(cells - 1);
  return axis;
}

}  // namespace ccfm
