#include "dis/structure_evaluator.hpp"

#include <map>

#include "density/evaluator.hpp"
#include "physics/start.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

constexpr double kLargestShareOutside = 0.01;  // The share of a value that may rest on kt outside the bins.
constexpr double kReachInP = 1.15;  // The first slice of the updfevolv preset lies 10% above the start.

/// Rows are not interpolated, so the integral over kt is kept exactly, also across the step at kt_cut.
Field row_field(const ResultData& result) {
  for (const Species& one : result.species) {
    if (result.is_kernel(one.parton))
      reject("the {} in this result is a kernel, and structure functions need a density; fold it first",
             name_of(one.parton));
  }
  const Species& gluon = result.at(Parton::gluon);
  return {row_table(gluon.finest(), result.finest_axes(gluon)), {result.settings.evolution, Parton::gluon}};
}

}  // namespace

StructureEvaluator::StructureEvaluator(const ResultData& result, const QuarkMasses& masses)
    : evolution_(result.settings.evolution),
      coupling_(evolution_),
      masses_(masses),
      gluon_(row_field(result)),
      axes_(result.finest_axes(result.at(Parton::gluon))) {
  for (std::size_t ik = 0; ik < axes_.nkt(); ++ik) ln_kt2_widths_.push_back(axes_.ln_kt2_width(ik));
  const auto add_valence = [this](const ResultData& density) {
    for (const Species& species : density.species) {
      if (is_valence(species.parton))
        valence_.emplace_back(species.parton, integral_field(density, species.parton, KtRange::all));
    }
  };
  if (is_ccfm_set(result)) {
    add_valence(with_ccfm_species(result));
  } else {
    add_valence(result);
  }
}

void StructureEvaluator::check(Observable observable, const DisPoint& point) const {
  const auto& [x, q2, y] = point;
  check_is_physical(observable, point);
  if (q2 > kMaxQ2)
    reject("Q2 = {} is above {} GeV^2, where Z exchange matters, which is left out", q2, kMaxQ2);
  const double low = gluon_scale(evolution_, q2, 1);
  const double high = gluon_scale(evolution_, q2, x);
  if (x * (1 + 1e-6) < axes_.x_edges.front() || axes_.x_edges.back() < 0.999 ||
      low * kReachInP < axes_.p.front() || high > axes_.p.back() * (1 + 1e-6)) {
    fail(ErrorKind::out_of_range,
         "x = {} and Q2 = {} need the gluon from that x up to 1, and at p from {:.4g} to {:.4g} GeV; the "
         "grid covers x from {:.4g} to {:.4g}, and p from {:.4g} to {:.4g}",
         x, q2, low, high, axes_.x_edges.front(), axes_.x_edges.back(), axes_.p.front(), axes_.p.back());
  }
}

Interpolated StructureEvaluator::at(Observable observable, const DisPoint& point,
                                    const std::vector<BoxNode>& rule) const {
  const Polarised mixture = mixture_of(observable, point.y);
  const auto mixed = [&](const Polarised& part) { return mixture.t * part.t + mixture.l * part.l; };
  const double factor = physical_factor(evolution_.scheme, Parton::gluon) * std::numbers::pi / kCa;
  double value = 0;
  double outside = 0;
  Errors errors;
  std::vector<double> gluon;
  for (const BoxNode& node : rule) {
    if (node.z <= point.x) continue;
    const double p = gluon_scale(evolution_, point.q2, node.z);
    const double coupling = factor * coupling_.alpha_bar(p);
    Place place = {std::log(p), 0, logit(point.x / node.z)};
    gluon.assign(axes_.rows(), 0);
    for (std::size_t row = 0; row < node.rows.size(); ++row) {
      place.kt = static_cast<double>(row);
      gluon[row] = coupling * gluon_.value(place);
      const double term = gluon[row] * mixed(node.rows[row]);
      value += term;
      if (row == 0) outside += gluon[row] * std::abs(mixed(node.variation_below));
      if (row > axes_.nkt()) outside += term;
      if (std::abs(term) > 1e-6 * value) gluon_.add_errors(place, coupling * mixed(node.rows[row]), errors);
    }
    errors.interpolation += error_inside_bins(node, mixture, gluon, ln_kt2_widths_);
  }
  if (value > 0 && outside > kLargestShareOutside * value) {
    fail(ErrorKind::out_of_range,
         "at x = {} and Q2 = {}, {:.1f}% of {} rests on kt outside the grid's bins; widen kt2_edges", point.x,
         point.q2, 100 * outside / value, name_of(observable));
  }
  double valence_noise = 0;  // A fit's u and d share one kernel, so their errors are taken to add up.
  for (const auto& [parton, field] : valence_) {
    if (flavours_of(observable) != Flavours::all) break;
    const Interpolated quarks = field({std::log(gluon_scale(evolution_, point.q2, 1)), 0, logit(point.x)});
    value += mixture.t * squared_charge(parton) * quarks.value;
    valence_noise += mixture.t * squared_charge(parton) * quarks.monte_carlo_error;
    errors.interpolation += mixture.t * squared_charge(parton) *
                            std::sqrt(std::pow(quarks.error, 2) - std::pow(quarks.monte_carlo_error, 2));
  }
  const double noise = std::hypot(error_of(errors.deviations), valence_noise);
  return {{std::max(value, 0.0), std::hypot(noise, errors.interpolation)}, noise};
}

std::vector<Interpolated> StructureEvaluator::operator()(Observable observable,
                                                         std::span<const DisPoint> points) const {
  std::map<BoxKey, std::vector<std::size_t>> groups;
  for (std::size_t i = 0; i < points.size(); ++i) {
    check(observable, points[i]);
    groups[BoxKey(observable, points[i])].push_back(i);
  }
  std::vector<Interpolated> estimates(points.size());
  for (const auto& [key, members] : groups) {
    double x_min = 1;
    for (const std::size_t i : members) x_min = std::min(x_min, points[i].x);
    const auto rule = box_rule(key, x_min, masses_, axes_.kt2_edges);
    for (const std::size_t i : members) estimates[i] = at(observable, points[i], rule);
  }
  return estimates;
}

}  // namespace ccfm
