#include "density/evaluator.hpp"

#include "density/smoothing.hpp"

namespace ccfm {
namespace {

/// The scales that label a text grid.
std::vector<double> label_scales(const ResultData& result) {
  std::vector<double> scales(result.axes.np());
  for (std::size_t i = 0; i < scales.size(); ++i)
    scales[i] = updfevolv_scale(result.settings.evolution.q0, i);
  return scales;
}

Domain domain_of(const ResultData& result, const Species& species) {
  const Domain bins(result.axes);
  if (species.points.empty()) return bins;
  return {{bins.low().x, bins.low().kt2, label_scales(result).front()}, bins.high()};
}

Field point_field(const ResultData& result, Parton parton, const Range& p) {
  const Species& species = result.at(parton);
  const Landmarks landmarks(result.settings.evolution, parton);
  if (!species.points.empty()) {
    return {{{result.axes.x_edges, result.axes.kt2_edges, label_scales(result)},
             BinTable::Kind::labels,
             species.points},
            landmarks};
  }
  BinTable table = table_of(species.finest(), result.finest_axes(species), p);
  if (result.has_errors()) smooth(table, result.axes, result.settings.evolution);
  return {table, landmarks};
}

}  // namespace

Field integral_field(const ResultData& result, Parton parton, KtRange range) {
  const Species& species = result.at(parton);
  return {integral_table(species.finest(), result.finest_axes(species), range),
          {result.settings.evolution, parton}};
}

Selection selection_around(const ResultHeader& result, std::span<const Point> points) {
  constexpr std::size_t kLeastBins = 4000;  // Of a slice. The errors on a smaller grid rest on all of it.
  constexpr std::size_t kSlices = 7;        // The reach of a remainder in p, and of a slope at its end.
  constexpr std::size_t kNearOnset = 16;    // Just above an onset, any of so many slices may be used.
  constexpr std::size_t kDriftSlices = 3;   // The reach of the Monte Carlo error in p,
  constexpr std::size_t kRows = 4;          // and in kt.
  const Axes inner = result.inner();
  const EvolutionSettings& evolution = result.settings.evolution;
  Selection selection;
  if (evolution.scheme->has_kt_cut || inner.nkt() * inner.nx() < kLeastBins) return selection;

  Range p{HUGE_VAL, 0};
  Range kt2{HUGE_VAL, 0};
  for (const Point& point : points) {
    p = {std::min(p.low, point.p), std::max(p.high, point.p)};
    kt2 = {std::min(kt2.low, point.kt2), std::max(kt2.high, point.kt2)};
  }
  const auto place = [](const std::vector<double>& axis, double value) {
    return static_cast<std::size_t>(std::lower_bound(axis.begin(), axis.end(), value) - axis.begin());
  };
  const auto widened = [&](const std::vector<double>& axis, const Range& range, std::size_t steps) {
    const std::size_t low = std::min(place(axis, range.low), axis.size() - 1);
    return Range{axis[low - std::min(low, steps)],
                 axis[std::min(place(axis, range.high) + steps, axis.size() - 1)]};
  };
  std::size_t slices = kSlices;
  std::size_t drift_slices = kDriftSlices;
  for (const Parton parton : {Parton::gluon, Parton::c, Parton::b, Parton::t}) {
    const std::size_t onset = place(inner.p, onset_of(evolution, parton));
    if (place(inner.p, p.low) <= onset + 2 && place(inner.p, p.high) >= onset)
      slices = drift_slices = kNearOnset;
  }
  selection.p = widened(inner.p, p, slices);

  // Between slices, kt drifts at most as p does. The lowest bins are smoothed together.
  const Range drift = widened(inner.p, p, drift_slices);
  const double factor = std::pow(
      p.low == p.high ? std::max(p.low / drift.low, drift.high / p.high) : drift.high / drift.low, 2);
  selection.kt2 = widened(result.axes.kt2_edges, {kt2.low / factor, kt2.high * factor}, kRows);
  if (const double plateau = kEndOfPlateau * evolution.start_kt2(); selection.kt2.low < plateau)
    selection.kt2 = {0, std::max(selection.kt2.high, plateau)};
  return selection;
}

Evaluator::Evaluator(const ResultData& result, Parton parton, const Selection& around)
    : domain_(domain_of(result, result.at(parton))) {
  if (result.set) {
    nodes_.emplace(result.set->nodes, result.at(parton).nodes);
  } else {
    density_ = point_field(result, parton, around.p);
  }
}

Evaluator::Evaluator(const ResultData& result, Parton parton) : Evaluator(result, parton, {}) {
  for (const KtRange range : {KtRange::up_to_p, KtRange::all}) {
    if (!result.set) integrals_.push_back(integral_field(result, parton, range));
  }
}

double Evaluator::value_inside(const Point& point) const {
  return (nodes_ ? nodes_->value(logarithms_of(point)) : density_->value(place_of(point))) / point.kt2;
}

double Evaluator::value(Point point, Outside outside) const {
  return domain_.admit(point, outside) ? value_inside(point) : 0;
}

double Evaluator::value_from_start(Point point) const {
  const double p = point.p;
  domain_.admit(point, Outside::clamp);
  return value_inside({point.x, point.kt2, std::min(point.p, p)});
}

Interpolated Evaluator::estimate(Point point, Outside outside) const {
  if (!domain_.admit(point, outside)) return {};
  const Interpolated weighted =
      nodes_ ? Interpolated{nodes_->estimate(logarithms_of(point))} : (*density_)(place_of(point));
  return {{weighted.value / point.kt2, weighted.error / point.kt2}, weighted.monte_carlo_error / point.kt2};
}

Errors Evaluator::weighted_errors(const Point& point) const {
  Errors errors;
  if (nodes_) {
    errors.interpolation = nodes_->estimate(logarithms_of(point)).error;
  } else {
    density_->add_errors(place_of(point), 1, errors);
  }
  return errors;
}

Interpolated Evaluator::integrated(double x, double p, KtRange range, Outside outside) const {
  Point point{x, domain_.high().kt2, p};
  if (!domain_.admit(point, outside)) return {};
  if (range == KtRange::up_to_p) point.kt2 = point.p * point.p;
  if (nodes_) return {nodes_->integral(logarithms_of(point))};
  return integrals_[static_cast<std::size_t>(range)]({std::log(point.p), 0, logit(point.x)});
}

double Evaluator::integral(double x, double p) const {
  Point point{x, domain_.high().kt2, p};
  domain_.admit(point, Outside::clamp);
  return nodes_ ? nodes_->integral(logarithms_of(point)).value
                : integrals_.back().value({std::log(point.p), 0, logit(point.x)});
}

}  // namespace ccfm
