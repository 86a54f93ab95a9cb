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

Field point_field(const ResultData& result, Parton parton) {
  const Species& species = result.at(parton);
  const Landmarks landmarks(result.settings.evolution, parton);
  if (!species.points.empty()) {
    return {{{result.axes.x_edges, result.axes.kt2_edges, label_scales(result)},
             BinTable::Kind::labels,
             species.points},
            landmarks};
  }
  BinTable table = table_of(species.finest(), result.finest_axes(species));
  if (result.has_errors()) smooth(table, result.axes, result.settings.evolution);
  return {table, landmarks};
}

}  // namespace

Field integral_field(const ResultData& result, Parton parton, KtRange range) {
  const Species& species = result.at(parton);
  return {integral_table(species.finest(), result.finest_axes(species), range),
          {result.settings.evolution, parton}};
}

Evaluator::Evaluator(const ResultData& result, Parton parton)
    : domain_(domain_of(result, result.at(parton))) {
  if (result.set) {
    nodes_.emplace(result.set->nodes, result.at(parton).nodes);
    return;
  }
  density_ = point_field(result, parton);
  for (const KtRange range : {KtRange::up_to_p, KtRange::all})
    integrals_.push_back(integral_field(result, parton, range));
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
