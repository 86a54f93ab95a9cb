#include "density/evaluator.hpp"

#include <algorithm>

#include "density/coordinates.hpp"
#include "results/inner_bins.hpp"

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

/// The share of a kt bin that lies below `kt2`, if the density is exponential in ln kt² inside it.
double share_below(const Axes& axes, const Species& species, std::size_t ip, std::size_t ik, std::size_t ix,
                   double kt2) {
  if (kt2 <= axes.kt2_edges[ik]) return 0;
  if (kt2 >= axes.kt2_edges[ik + 1]) return 1;
  const double t = std::log(kt2 / axes.kt2_edges[ik]) / axes.ln_kt2_width(ik);
  const std::size_t below = std::max<std::size_t>(ik, 1) - 1;
  const std::size_t above = std::min(ik + 1, axes.nkt() - 1);
  const double distance = std::log(axes.kt2_edges[above] * axes.kt2_edges[above + 1] /
                                   (axes.kt2_edges[below] * axes.kt2_edges[below + 1])) /
                          2;
  const double rise =
      std::log(species.value[axes.index(ip, above, ix)] / species.value[axes.index(ip, below, ix)]) *
      axes.ln_kt2_width(ik) / distance;
  return std::isnormal(rise) && std::abs(rise) < 100 ? std::expm1(rise * t) / std::expm1(rise) : t;
}

Field bin_field(const Axes& axes, const Species& species) {
  std::vector<float> deviations;
  const std::size_t width = species.deviations.empty() ? 1 : kBatches;
  deviations.reserve(axes.bins() * width);
  for (std::size_t bin = 0; bin < axes.bins() && width == 1; ++bin)
    deviations.push_back(
        species.value[bin] != 0 ? static_cast<float>(species.error[bin] / std::abs(species.value[bin])) : 0);
  for (std::size_t ip = 0; ip < axes.np() && width > 1; ++ip) {
    const float* slice = &species.deviations[axes.row_index(ip, 1, 0) * kBatches];
    deviations.insert(deviations.end(), slice, slice + axes.nkt() * axes.nx() * kBatches);
  }
  return {{p_dimension(axes), kt2_dimension(axes), x_dimension(axes)},
          species.value,
          std::move(deviations),
          width};
}

}  // namespace

Field Evaluator::point_field(const ResultData& result, const Species& species) {
  if (!species.points.empty()) return {label_dimensions(result.axes, label_scales(result)), species.points};
  if (species.inner_value.empty()) return bin_field(result.axes, species);
  const Axes inner = result.inner();
  return bin_field(inner, refined(species, inner, result.axes));
}

Field Evaluator::integral_field(const Axes& axes, const Species& species, KtRange range) {
  const std::size_t width = species.deviations.empty() ? 1 : kBatches;
  std::vector<double> sums(axes.np() * axes.nx());
  std::vector<float> deviations(sums.size() * width);
  for (std::size_t cell = 0; cell < sums.size(); ++cell) {
    const std::size_t ip = cell / axes.nx();
    const std::size_t ix = cell % axes.nx();
    const double limit =
        range == KtRange::all ? std::numeric_limits<double>::infinity() : axes.p[ip] * axes.p[ip];
    std::array<double, kBatches> spread{};
    const auto add = [&](std::size_t row, double weight, double error) {
      sums[cell] += weight;
      if (width == 1) spread[0] += error;
      for (std::size_t batch = 0; batch < width && width > 1; ++batch) {
        spread[batch] += weight * species.deviations[axes.row_index(ip, row, ix) * kBatches + batch];
      }
    };
    add(0, species.beyond[2 * ip * axes.nx() + ix], 0);
    for (std::size_t ik = 0; ik < axes.nkt(); ++ik) {
      const double measure = axes.ln_kt2_width(ik) * share_below(axes, species, ip, ik, ix, limit);
      add(ik + 1, measure * species.value[axes.index(ip, ik, ix)],
          measure * species.error[axes.index(ip, ik, ix)]);
    }
    if (limit > axes.kt2_edges.back()) add(axes.nkt() + 1, species.beyond[(2 * ip + 1) * axes.nx() + ix], 0);
    for (std::size_t batch = 0; batch < width && sums[cell] != 0; ++batch)
      deviations[cell * width + batch] = static_cast<float>(spread[batch] / sums[cell]);
  }
  return {
      {p_dimension(axes), single_node(), x_dimension(axes)}, std::move(sums), std::move(deviations), width};
}

Evaluator::Evaluator(const ResultData& result, Parton parton)
    : domain_(domain_of(result, result.at(parton))),
      density_(point_field(result, result.at(parton))),
      integrals_{integral_field(result.axes, result.at(parton), KtRange::up_to_p),
                 integral_field(result.axes, result.at(parton), KtRange::all)} {}

double Evaluator::value(Point point, Outside outside) const {
  return domain_.admit(point, outside) ? density_.value(position_of(point)) / point.kt2 : 0;
}

Estimate Evaluator::estimate(Point point, Outside outside) const {
  if (!domain_.admit(point, outside)) return {};
  const Estimate weighted = density_(position_of(point));
  return {weighted.value / point.kt2, weighted.error / point.kt2};
}

Estimate Evaluator::integrated(double x, double p, KtRange range, Outside outside) const {
  Point point{x, domain_.low().kt2, p};
  if (!domain_.admit(point, outside)) return {};
  return integrals_[static_cast<std::size_t>(range)]({std::log(point.p), 0, logit(point.x)});
}

}  // namespace ccfm
