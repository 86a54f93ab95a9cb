#include "settings/inner_grid.hpp"

#include <algorithm>

namespace ccfm {
namespace {

/// In ln kt². Beside narrow bins, the interpolation inside a wider one would magnify their noise.
constexpr double kWidestDividedBin = 0.75;

/// Into how many equal parts each interval of an axis is divided.
using Parts = std::vector<int>;

int parts_of(double width, double widest_part, int most) {
  return std::clamp(static_cast<int>(std::ceil(width / widest_part)), 1, most);
}

/// The parts are equal in the logarithm.
std::vector<double> divided(const std::vector<double>& values, const Parts& parts) {
  std::vector<double> result = {values.front()};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const double width = std::log(values[i + 1] / values[i]);
    for (int part = 1; part < parts[i]; ++part)
      result.push_back(values[i] * std::exp(width * part / parts[i]));
    result.push_back(values[i + 1]);
  }
  return result;
}

bool has_wide_bin_near(const Axes& axes, std::size_t ik) {
  for (std::size_t j = std::max<std::size_t>(ik, 1) - 1; j <= ik + 1 && j < axes.nkt(); ++j) {
    if (axes.ln_kt2_width(j) > kWidestDividedBin) return true;
  }
  return false;
}

Parts parts_at_knee(const EvolutionSettings& evolution, const Axes& axes) {
  constexpr double kWidestPart = 0.17;
  const auto [low, high] = evolution.scheme->knee(evolution);
  Parts parts(axes.nkt(), 1);
  for (std::size_t ik = 0; ik < axes.nkt() && low < high; ++ik) {
    if (axes.kt2_edges[ik + 1] <= low || axes.kt2_edges[ik] >= high) continue;
    if (has_wide_bin_near(axes, ik)) return Parts(axes.nkt(), 1);
    parts[ik] = parts_of(axes.ln_kt2_width(ik), kWidestPart, 3);
  }
  return parts;
}

/// Halves the bins above the knee, up to where nothing is left of the highest slice.
Parts with_halves_near_p(const EvolutionSettings& evolution, const Axes& axes, Parts parts) {
  constexpr double kWidestPart = 0.3;
  const double high = std::pow(4 * axes.p.back(), 2);
  for (std::size_t ik = 0; ik < axes.nkt(); ++ik) {
    if (axes.kt2_edges[ik] >= evolution.scheme->knee(evolution).high && axes.kt2_edges[ik] < high &&
        !has_wide_bin_near(axes, ik))
      parts[ik] = parts_of(axes.ln_kt2_width(ik), kWidestPart, 2);
  }
  return parts;
}

/// Adds an edge at the step at kt_cut, if that lies inside a narrow bin.
void add_edge_at_cut(const EvolutionSettings& evolution, std::vector<double>& edges) {
  constexpr double kWidestBin = 0.26;
  const double cut = std::pow(evolution.min_kt(), 2);
  const auto above = std::upper_bound(edges.begin(), edges.end(), cut);
  if (above == edges.begin() || above == edges.end()) return;
  const double low = *(above - 1);
  if (std::log(*above / low) <= kWidestBin && std::min(*above / cut, cut / low) > 1 + kSameEdge)
    edges.insert(above, cut);
}

Parts parts_in_p(const EvolutionSettings& evolution, const Axes& axes) {
  /// Intervals that begin less than `reach` above `scale` get steps of at most `step`. Both are in ln p.
  struct Zone {
    double scale, reach, step;
  };
  constexpr double kWidestDividedInterval = 0.3;
  constexpr double kFirstStep = 0.032;   // A sixth of a preset's interval.
  constexpr double kStepAtMass = 0.075;  // A third.
  constexpr double kLaterStep = 0.115;   // A half.
  const double start = evolution.first_scale();
  std::vector<Zone> zones = {{start, 0.14, kFirstStep}, {start, 0.68, kLaterStep}};
  if (evolution.scale_rule == ScaleRule::last_emission) zones.push_back({evolution.q0, 0.14, kFirstStep});
  for (const Parton quark : {Parton::c, Parton::b, Parton::t})
    if (onset_of(evolution, quark) > start) zones.push_back({onset_of(evolution, quark), 0.19, kStepAtMass});

  Parts parts(axes.np() - 1, 1);
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const double width = std::log(axes.p[i + 1] / axes.p[i]);
    for (const auto& [scale, reach, step] : zones) {
      if (width <= kWidestDividedInterval && axes.p[i + 1] > scale * (1 + 1e-6) &&
          std::log(axes.p[i] / scale) < reach)
        parts[i] = std::max(parts[i], parts_of(width, step, 6));
    }
  }
  return parts;
}

/// Whether the tallies of a cascade stay within their limits.
bool fits(const Settings& settings, const Axes& axes) {
  std::size_t species = 4;  // The most that a whole run of a CCFM scheme has.
  for (const CascadeLayout& cascade : settings.cascades()) species = std::max(species, cascade.lines.size());
  species = std::min<std::size_t>(species, 7);  // NNLO has more lines than NLO, and gets the same grid.
  return axes.np() <= kMaxAxisLength &&
         species * tally_ln_x_edges(axes, 1).size() * axes.rows() * (axes.np() + 1) <= kMaxTallyCells;
}

}  // namespace

double onset_of(const EvolutionSettings& evolution, Parton parton) {
  const int flavour = flavour_number(parton);
  const bool later = evolution.scheme->has_flavours && !evolution.fixed_flavours &&
                     flavour > evolution.flavours_at(evolution.first_scale());
  return later ? evolution.quark_masses().at(flavour - 4) : evolution.first_scale();
}

Axes inner_axes(const Settings& settings, Axes axes) {
  const EvolutionSettings& evolution = settings.evolution;
  axes.finest_tally_bin = evolution.scheme->finest_tally_bin;
  if (settings.grid.inner == InnerGrid::none) return axes;
  const Parts knee = parts_at_knee(evolution, axes);
  Axes inner = axes;
  if (settings.grid.inner == InnerGrid::full) {
    inner.kt2_edges = divided(axes.kt2_edges, with_halves_near_p(evolution, axes, knee));
    add_edge_at_cut(evolution, inner.kt2_edges);
    inner.p = divided(axes.p, parts_in_p(evolution, axes));
    if (fits(settings, inner)) return inner;
  }
  inner.kt2_edges = divided(axes.kt2_edges, knee);
  inner.p = axes.p;
  return fits(settings, inner) ? inner : axes;
}

std::vector<std::size_t> outer_rows(const Axes& inner, const Axes& outer) {
  std::vector<std::size_t> rows = {0};
  for (const double edge : inner.kt2_edges) {
    rows.push_back(static_cast<std::size_t>(
        std::upper_bound(outer.kt2_edges.begin(), outer.kt2_edges.end(), edge * (1 + 1e-5)) -
        outer.kt2_edges.begin()));
  }
  return rows;
}

std::vector<std::size_t> inner_slices(const Axes& inner, const Axes& outer) {
  std::vector<std::size_t> places;
  places.reserve(outer.np());
  for (const double p : outer.p) {
    places.push_back(static_cast<std::size_t>(
        std::lower_bound(inner.p.begin(), inner.p.end(), p * (1 - 1e-5)) - inner.p.begin()));
  }
  return places;
}

}  // namespace ccfm
