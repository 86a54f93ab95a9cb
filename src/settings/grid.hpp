// The grid of a result, and the finer one that the tallies use.
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "settings/settings.hpp"
#include "util/quadrature.hpp"

namespace ccfm {

constexpr std::size_t kMaxAxisLength = 1001;
constexpr std::size_t kMaxTallyCells = 4'000'000;

struct Axes {
  std::vector<double> x_edges;
  std::vector<double> kt2_edges;
  std::vector<double> p;
  double finest_tally_bin = 0.04;   ///< In ln x, next to the top.
  bool divides_tally_bins = false;  ///< As CascadeLayout::has_fine_tallies.

  [[nodiscard]] std::size_t nx() const { return x_edges.size() - 1; }
  [[nodiscard]] std::size_t nkt() const { return kt2_edges.size() - 1; }
  [[nodiscard]] std::size_t np() const { return p.size(); }
  [[nodiscard]] std::size_t bins() const { return np() * nkt() * nx(); }
  [[nodiscard]] std::size_t index(std::size_t ip, std::size_t ik, std::size_t ix) const {
    return (ip * nkt() + ik) * nx() + ix;
  }
  /// The inverse of index: ip, ik and ix.
  [[nodiscard]] std::array<std::size_t, 3> place(std::size_t bin) const {
    return {bin / nx() / nkt(), bin / nx() % nkt(), bin % nx()};
  }

  /// Row 0 is below the kt bins, and the last row above them.
  [[nodiscard]] std::size_t rows() const { return nkt() + 2; }
  [[nodiscard]] std::size_t row_index(std::size_t ip, std::size_t row, std::size_t ix) const {
    return (ip * rows() + row) * nx() + ix;
  }

  [[nodiscard]] double ln_x_width(std::size_t ix) const { return std::log(x_edges[ix + 1] / x_edges[ix]); }
  [[nodiscard]] double ln_kt2_width(std::size_t ik) const {
    return std::log(kt2_edges[ik + 1] / kt2_edges[ik]);
  }
};

/// The average of f(point) over a bin, in ln x and ln kt², by the N-point rule in each.
template <int N, class Function>
double bin_average(const Axes& axes, std::size_t bin, const Function& f) {
  const auto [ip, ik, ix] = axes.place(bin);
  double sum = 0;
  for (const auto& v : gauss_rule<N>()) {
    const double kt2 = axes.kt2_edges[ik] * std::exp(v.position * axes.ln_kt2_width(ik));
    for (const auto& u : gauss_rule<N>()) {
      const double x = axes.x_edges[ix] * std::exp(u.position * axes.ln_x_width(ix));
      sum += u.weight * v.weight * f(Point{x, kt2, axes.p[ip]});
    }
  }
  return sum;
}

Preset preset_of(const Settings& settings);
Axes preset_axes(Preset preset, double q0);
Axes make_axes(const Settings& settings);

/// Whether two grids agree, apart from rounding in text.
bool same_axes(const Axes& a, const Axes& b);

/// P_i of the updfevolv preset. Its slice i lies half-way between P_i and P_(i+1).
double updfevolv_scale(double q0, std::size_t i);

/// The edges in ln x of the tallies: the grid's edges, continued up to `top` and subdivided for folding. They
/// are part of the file format: stored sums are read, merged and continued on these edges.
std::vector<double> tally_ln_x_edges(const Axes& axes, double top);

/// The number of tallies of a run.
std::size_t tallied_lines(const Settings& settings);

/// The number of tally cells that one batch of a run needs, over all species and without the inner bins.
std::size_t tally_cells(const Settings& settings);

}  // namespace ccfm
