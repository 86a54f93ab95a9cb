#include "settings/grid.hpp"
#include "settings/inner_grid.hpp"

#include <algorithm>

namespace ccfm {
namespace {

constexpr double kTopScale = 14000;  // GeV

std::vector<double> logarithmic(double first, double last, int intervals, int count) {
  std::vector<double> values(count);
  for (int i = 0; i < count; ++i) {
    values[i] = i == intervals ? last : first * std::pow(last / first, static_cast<double>(i) / intervals);
  }
  return values;
}

/// A density at large x and large kt comes from the few bins between its own x and the kinematic limit,
/// across which a steep start changes by orders of magnitude.
std::vector<double> divided_near_top(const std::vector<double>& edges) {
  std::vector<double> fine = {edges.front()};
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const double depth = edges.back() - edges[i];
    const int parts = depth < 1.3 ? 4 : (depth < 4 ? 2 : 1);
    for (int part = 1; part <= parts; ++part)
      fine.push_back(std::lerp(edges[i - 1], edges[i], static_cast<double>(part) / parts));
  }
  return fine;
}

}  // namespace

Preset preset_of(const Settings& settings) {
  return settings.grid.preset.value_or(settings.evolution.scheme->preset);
}

double updfevolv_scale(double q0, std::size_t i) {
  return q0 * std::pow(kTopScale / q0, static_cast<double>(i) / 50);
}

Axes preset_axes(Preset preset, double q0) {
  Axes axes;
  axes.x_edges = logarithmic(1e-7, 0.1, 40, 41);
  for (int i = 1; i <= 10; ++i) axes.x_edges.push_back((10.0 + 9 * i) / 100);
  axes.kt2_edges = logarithmic(1e-3, 4.9e7, 50, preset == Preset::standard ? 51 : 52);
  if (preset == Preset::standard) {
    axes.p = logarithmic(q0, kTopScale, 49, 50);
  } else {
    for (std::size_t i = 0; i < 51; ++i)
      axes.p.push_back((updfevolv_scale(q0, i) + updfevolv_scale(q0, i + 1)) / 2);
  }
  return axes;
}

Axes make_axes(const Settings& settings) {
  const Axes preset = preset_axes(preset_of(settings), settings.evolution.lowest_p());
  const auto& grid = settings.grid;
  return {grid.x_edges.value_or(preset.x_edges), grid.kt2_edges.value_or(preset.kt2_edges),
          grid.p.value_or(preset.p)};
}

bool same_axes(const Axes& a, const Axes& b) {
  const auto same = [](const std::vector<double>& u, const std::vector<double>& v) {
    return std::equal(u.begin(), u.end(), v.begin(), v.end(),
                      [](double s, double t) { return std::abs(s / t - 1) < 1e-6; });
  };
  return same(a.x_edges, b.x_edges) && same(a.kt2_edges, b.kt2_edges) && same(a.p, b.p);
}

std::vector<double> tally_ln_x_edges(const Axes& axes, double top) {
  const double ln_top = std::log(top);
  std::vector<double> coarse;
  for (const double edge : axes.x_edges) {
    if (edge < top * (1 - 1e-5)) coarse.push_back(std::log(edge));
  }
  coarse.push_back(ln_top);

  // A fold weighs the kernel with a function that varies fastest near the top, so the bins narrow there:
  // they are even in a measure whose unit is a width of finest + kGrowth * depth, at most kWidest.
  const double finest = axes.finest_tally_bin;
  constexpr double kGrowth = 0.25;
  constexpr double kWidest = 0.35;
  const double knee = (kWidest - finest) / kGrowth;
  const double at_knee = std::log(kWidest / finest) / kGrowth;
  const auto measure = [&](double depth) {
    return depth < knee ? std::log1p(kGrowth * depth / finest) / kGrowth : at_knee + (depth - knee) / kWidest;
  };
  const auto depth_at = [&](double m) {
    return m < at_knee ? std::expm1(kGrowth * m) * finest / kGrowth : knee + (m - at_knee) * kWidest;
  };
  std::vector<double> edges = {coarse.front()};
  for (std::size_t i = 1; i < coarse.size(); ++i) {
    const double from = measure(ln_top - coarse[i - 1]);
    const double to = measure(ln_top - coarse[i]);
    const int parts = static_cast<int>(std::ceil(from - to - 1e-3));
    for (int part = 1; part < parts; ++part)
      edges.push_back(ln_top - depth_at(from + (to - from) * part / parts));
    edges.push_back(coarse[i]);
  }
  return axes.divides_tally_bins ? divided_near_top(edges) : edges;
}

std::size_t tallied_lines(const Settings& settings) {
  std::size_t lines = 0;
  for (const CascadeLayout& cascade : settings.cascades()) lines += cascade.lines.size();
  return lines;
}

std::size_t tally_cells(const Settings& settings) {
  const Axes axes = make_axes(settings);
  return tallied_lines(settings) * tally_ln_x_edges(inner_axes(settings), 1).size() * axes.rows() *
         (axes.np() + 1);
}

}  // namespace ccfm
