#include "drell_yan/beam.hpp"

#include "drell_yan/phase_space.hpp"
#include "util/parallel.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

constexpr double kLeastTopX = 0.9;  // Beyond it, a density may count as zero.

[[noreturn]] void refuse_ccfm(const ResultHeader& result) {
  reject(
      R"(a Drell-Yan spectrum needs a density of scheme = "pb". This one is of the CCFM scheme "{}", which )"
      "has no soft sea",
      result.settings.evolution.scheme->name);
}

/// A set of others is taken for a CCFM one if it has no strange quarks. With antiquarks it is not.
bool has_soft_sea(const ResultData& result) {
  const EvolutionSettings& evolution = result.settings.evolution;
  const auto is_filled = [&](Parton parton) { return !is_all_zero(std::span(result.at(parton).nodes)); };
  return evolution.scheme->has_flavours ||
         (evolution.sea == Sea::off && (is_filled(Parton::u) || is_filled(Parton::d)) &&
          (is_filled(Parton::ubar) || is_filled(Parton::dbar)));
}

std::size_t bin_at(const std::vector<double>& edges, double value) {
  const auto above = std::upper_bound(edges.begin() + 1, edges.end() - 1, value);
  return static_cast<std::size_t>(above - edges.begin()) - 1;
}

}  // namespace

Selection selection_for(const ResultHeader& result, const Range& masses) {
  if (!result.set && !result.settings.evolution.scheme->has_flavours) refuse_ccfm(result);
  const std::vector<double>& kt2 = result.axes.kt2_edges;
  Selection selection = selection_around(
      result, std::array{Point{1, kt2.front(), masses.low}, Point{1, kt2.back(), masses.high}});
  selection.with_deviations = true;
  selection.threads = usable_cores();
  for (int id = -kBeamFlavours; id <= kBeamFlavours; ++id) {
    if (id != 0) selection.partons.push_back(parton_of(id));
  }
  std::sort(selection.partons.begin(), selection.partons.end());
  return selection;
}

Beam::Beam(const ResultData& result, const Range& masses, std::size_t threads)
    : result_(result), domain_(result.axes) {
  const Selection selection = selection_for(result, masses);
  if (!has_soft_sea(result)) refuse_ccfm(result);
  if (result.is_kernel(Parton::u)) reject("this is a kernel, and not a density; fold it first");
  const int sign = result.settings.start.hadron == Hadron::proton ? 1 : -1;
  parallel_for(selection.partons.size(), threads, [&](std::size_t i, std::size_t /*worker*/) {
    const Parton parton = selection.partons[i];
    species_.at(sign * pdg_id(parton) + kBeamFlavours).emplace(result, parton, selection);
  });
}

void Beam::check_covers(const PairSelection& pairs, double qt_max) const {
  constexpr double kSlack = 1 + 1e-6;
  const auto [low, high] = std::pair{domain_.low(), domain_.high()};
  const Range masses{pairs.mass[0], std::min(pairs.mass[1], pairs.sqrt_s)};
  if (masses.low * kSlack < low.p || masses.high > high.p * kSlack)
    fail(ErrorKind::out_of_range,
         "the masses need p from {:.4g} to {:.4g} GeV, and the grid has {:.4g} to {:.4g}", masses.low,
         masses.high, low.p, high.p);
  const Range x = x_range_of(pairs);
  if (x.low * kSlack < low.x || std::min(x.high, kLeastTopX) > high.x * kSlack)
    fail(ErrorKind::out_of_range,
         "the rapidities need x from {:.4g} to {:.4g}, and the grid has {:.4g} to {:.4g}", x.low, x.high,
         low.x, high.x);
  for (const double mass : {masses.low, masses.high})
    check_kt({std::clamp(std::sqrt(x.low * x.high), low.x, high.x), 0, mass}, qt_max);
}

// What lies below the bins counts as flat, and what lies above as absent. A small qT needs two large kt,
// which is rare enough.
void Beam::check_kt(const Point& at, double qt_max) const {
  const Axes& axes = result_.axes;
  const std::size_t ix = bin_at(axes.x_edges, at.x);
  const auto ip =
      static_cast<std::size_t>(std::lower_bound(axes.p.begin(), axes.p.end() - 1, at.p) - axes.p.begin());
  double below = 0;
  double above = 0;
  double flat = 0;
  double inside = 0;
  for (const Parton parton : {Parton::d, Parton::u, Parton::dbar, Parton::ubar}) {
    const Species& own = result_.at(parton);
    below += own.beyond[2 * ip * axes.nx() + ix];
    above += own.beyond[(2 * ip + 1) * axes.nx() + ix];
    flat += own.value[axes.index(ip, 0, ix)] * axes.ln_kt2_width(0) / std::expm1(axes.ln_kt2_width(0));
    for (std::size_t ik = 0; ik < axes.nkt(); ++ik)
      inside += own.value[axes.index(ip, ik, ix)] * axes.ln_kt2_width(ik);
    // A set does not say what is above its nodes, so its last bin stands for that.
    if (result_.set) above += own.value[axes.index(ip, axes.nkt() - 1, ix)];
  }
  const double all = std::abs(below + inside + above);
  const double top = std::sqrt(axes.kt2_edges.back());
  if (below > 0.05 * all || std::abs(below - flat) > 0.004 * all)
    fail(ErrorKind::out_of_range,
         "{:.2g}% of the quarks at p = {:.4g} GeV lie below the grid's lowest kt, {:.4g} GeV",
         100 * below / all, axes.p[ip], std::sqrt(axes.kt2_edges.front()));
  if (above > (top >= 2 * qt_max ? 0.03 : 1e-5) * all)
    fail(ErrorKind::out_of_range,
         "{:.2g}% of the quarks at p = {:.4g} GeV lie above the grid's highest kt, {:.4g} GeV, and qT "
         "reaches {:.4g}",
         100 * above / all, axes.p[ip], top, qt_max);
}

}  // namespace ccfm
