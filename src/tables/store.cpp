#include "tables/store.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace ccfm {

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
  const double range = edges.back() - edges.front();
  const double mean_width = edges.size() > 1 ? range / static_cast<double>(edges.size() - 1) : 1;
  double narrowest = mean_width;
  for (std::size_t i = 1; i < edges.size(); ++i) narrowest = std::min(narrowest, edges[i] - edges[i - 1]);
  if (narrowest > mean_width * (1 - 1e-9)) {
    return {nullptr,
            nullptr,
            static_cast<float>(1 / mean_width),
            static_cast<float>(1 - edges.front() / mean_width),
            static_cast<float>(edges.size()),
            0};
  }

  constexpr double kMostCells = 4096;
  constexpr double kMargin = 0.01;  // Of a cell, for the rounding of its index.
  const auto cells = static_cast<std::size_t>(std::min(kMostCells, std::ceil(1.1 * range / narrowest)));
  const double width = range / static_cast<double>(cells);
  const auto count_at = [&](double cell) {
    return static_cast<std::uint32_t>(
        std::upper_bound(edges.begin(), edges.end(), edges.front() + cell * width) - edges.begin());
  };
  std::vector<std::uint32_t> guide(cells);
  std::uint32_t refinements = 1;
  for (std::size_t i = 0; i < cells; ++i) {
    guide[i] = count_at(static_cast<double>(i) - kMargin);
    refinements = std::max(refinements, count_at(static_cast<double>(i) + 1 + kMargin) - guide[i]);
  }
  std::vector<float> padded(edges.begin(), edges.end());
  padded.push_back(std::numeric_limits<float>::infinity());
  return {keep(std::move(guide)),        keep(std::move(padded)),
          static_cast<float>(1 / width), static_cast<float>(-edges.front() / width),
          static_cast<float>(cells - 1), static_cast<int>(refinements)};
}

}  // namespace ccfm
