#include "results/precision.hpp"

#include <algorithm>

namespace ccfm {
namespace {

constexpr double kSlack = 1 + 1e-9;  // For edges that lie on a limit.

/// A heavy quark is zero below its mass.
bool counts(Parton parton) { return flavour_number(parton) <= 3; }

}  // namespace

std::vector<std::size_t> region_bins(const Settings& settings, const Axes& axes) {
  const RegionSettings defaults;
  RegionSettings region = settings.region;
  const auto& evolution = settings.evolution;
  const auto x_inside = [&](std::size_t ix) {
    return axes.x_edges[ix] * kSlack >= region.x_min && axes.x_edges[ix + 1] <= region.x_max * kSlack;
  };
  bool any_x = false;
  for (std::size_t ix = 0; ix < axes.nx(); ++ix) any_x = any_x || x_inside(ix);
  if (!any_x && region.x_min == defaults.x_min && region.x_max == defaults.x_max) {
    region.x_min = 0;
    region.x_max = 1;
  }
  if (axes.p.front() > region.p_max && region.p_max == defaults.p_max) region.p_max = axes.p.back();

  const double kt_min = region.lowest_kt(evolution);
  std::vector<std::size_t> bins;
  for (std::size_t ip = 0; ip < axes.np(); ++ip) {
    if (axes.p[ip] > region.p_max * kSlack || axes.p[ip] <= evolution.first_scale()) continue;
    const double kt_max = region.kt_max_over_p * axes.p[ip];
    for (std::size_t ik = 0; ik < axes.nkt(); ++ik) {
      if (axes.kt2_edges[ik] * kSlack < kt_min * kt_min || axes.kt2_edges[ik + 1] > kt_max * kt_max * kSlack)
        continue;
      for (std::size_t ix = 0; ix < axes.nx(); ++ix) {
        if (x_inside(ix)) bins.push_back(axes.index(ip, ik, ix));
      }
    }
  }
  return bins;
}

Selection selection_of(const std::vector<std::size_t>& bins, const ResultHeader& result) {
  const Axes& axes = result.axes;
  Selection selection{false, 1, false, {}, {HUGE_VAL, 0}, {HUGE_VAL, 0}};
  for (const std::size_t bin : bins) {
    const auto [ip, ik, ix] = axes.place(bin);
    selection.kt2 = {std::min(selection.kt2.low, axes.kt2_edges[ik]),
                     std::max(selection.kt2.high, axes.kt2_edges[ik + 1])};
    selection.p = {std::min(selection.p.low, axes.p[ip]), std::max(selection.p.high, axes.p[ip])};
  }
  for (int i = 0; i <= static_cast<int>(Parton::tbar); ++i) {
    if (counts(static_cast<Parton>(i))) selection.partons.push_back(static_cast<Parton>(i));
  }
  return selection;
}

Precision precision_of(const Species& species, const std::vector<std::size_t>& bins) {
  std::vector<double> errors;
  double empty = 0;
  for (const std::size_t bin : bins) {
    errors.push_back(species.value[bin] != 0 ? species.error[bin] / std::abs(species.value[bin]) : 1);
    empty += species.value[bin] != 0 ? 0 : 1;
  }
  // The rank is rounded up, so that no other definition of the percentile gives more.
  const auto percentile = errors.begin() + static_cast<std::ptrdiff_t>((9 * (errors.size() - 1) + 9) / 10);
  std::nth_element(errors.begin(), percentile, errors.end());
  return {*percentile, empty / static_cast<double>(bins.size())};
}

Precision precision_of(const ResultData& result, const std::vector<std::size_t>& bins) {
  Precision worst;
  for (const Species& species : result.species) {
    if (!counts(species.parton)) continue;
    const Precision own = precision_of(species, bins);
    worst = {std::max(worst.error, own.error), std::max(worst.empty_share, own.empty_share)};
  }
  return worst;
}

}  // namespace ccfm
