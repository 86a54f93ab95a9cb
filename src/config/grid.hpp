// The grid of a result, and the finer one that the tallies use.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "config/settings.hpp"

namespace ccfm {

constexpr std::size_t kMaxAxisLength = 1001;
constexpr std::size_t kMaxTallyCells = 4'000'000;

struct Axes {
  std::vector<double> x_edges;
  std::vector<double> kt2_edges;
  std::vector<double> p;

  [[nodiscard]] std::size_t nx() const { return x_edges.size() - 1; }
  [[nodiscard]] std::size_t nkt() const { return kt2_edges.size() - 1; }
  [[nodiscard]] std::size_t np() const { return p.size(); }
  [[nodiscard]] std::size_t bins() const { return np() * nkt() * nx(); }
  [[nodiscard]] std::size_t index(std::size_t ip, std::size_t ik, std::size_t ix) const {
    return (ip * nkt() + ik) * nx() + ix;
  }
  [[nodiscard]] double ln_x_width(std::size_t ix) const { return std::log(x_edges[ix + 1] / x_edges[ix]); }
  [[nodiscard]] double ln_kt2_width(std::size_t ik) const {
    return std::log(kt2_edges[ik + 1] / kt2_edges[ik]);
  }
};

Preset preset_of(const Settings& settings);
Axes preset_axes(Preset preset, double q0);
Axes make_axes(const Settings& settings);

/// Whether two grids agree, apart from rounding in text.
bool same_axes(const Axes& a, const Axes& b);

/// P_i of the updfevolv preset. Its slice i lies half-way between P_i and P_(i+1).
double updfevolv_scale(double q0, std::size_t i);

/// The edges in ln x of the tallies: the grid's edges, continued up to `top` and subdivided for folding.
std::vector<double> tally_ln_x_edges(const std::vector<double>& x_edges, double top);

/// The number of tally cells that one batch of a run needs, over all species.
std::size_t tally_cells(const Settings& settings);

}  // namespace ccfm
