// The plan of one cascade: all that its engine needs of the settings, resolved once.
#pragma once

#include "physics/start.hpp"
#include "settings/inner_grid.hpp"

namespace ccfm {

/// A fold that the sampler of a kernel aims at. Groups are those of kernels::Windows.
struct Aim {
  int group = 0;         ///< Of the kernel.
  int folded_group = 0;  ///< The one that it counts in, after the fold.
  std::function<float(double x)> start;
  float share = 1;  ///< Of the effort that this fold would get on its own.
};

struct Cascade : CascadeLayout {
  EvolutionSettings evolution;
  RegionSettings region;
  Axes axes;  ///< The inner grid.

  XFunction x_density{};  ///< Where the chains start. Empty for a kernel.
  double top_x = 1;       ///< Where a kernel starts, and 1 otherwise.
  double number = 1;      ///< The number of partons at the start, above the grid's lowest x.
  double conserved = 1;   ///< The momentum, or the valence number, that normalisation restores.
  KtDistribution kt{};
  std::vector<Aim> aims{};  ///< Without any, the sampler aims at the bins of the cascade itself.

  std::size_t lines_of_run = 0, earlier_lines = 0;  ///< Of all cascades, and of those before this one.

  [[nodiscard]] bool is_kernel() const { return !x_density; }
  [[nodiscard]] bool valence() const { return is_valence(source); }
  [[nodiscard]] bool has_antiquark() const { return std::ranges::count(lines, Line::antiquark) > 0; }

  /// The line of the chains that start as quarks.
  [[nodiscard]] std::size_t first_quark() const {
    return has_antiquark() ? std::ranges::find(lines, Line::quark) - lines.begin() : lines.size() - 1;
  }

  /// Keeps the random numbers of the cascades of one run apart.
  [[nodiscard]] std::uint32_t id() const { return static_cast<std::uint32_t>(source); }
};

/// Reads any file that the chains start from.
Cascade make_cascade(const Settings& settings, const CascadeLayout& layout, const Warn& warn);

}  // namespace ccfm
