#include "plot/figure.hpp"

#include <nlohmann/json.hpp>

#include "plot/spectra.hpp"
#include "results/hessian.hpp"

namespace ccfm {
namespace {

using Json = nlohmann::json;
using Sources = std::vector<Figure::Source>;

constexpr int kSamples = 240;

std::vector<double> logarithmic(double low, double high) {
  std::vector<double> values(kSamples);
  for (int i = 0; i < kSamples; ++i)
    values[i] = std::min(high, low * std::pow(high / low, i / (kSamples - 1.0)));
  return values;
}

/// The range that every source covers.
Domain common_domain(const Sources& sources) {
  Point low = sources.front().evaluator.domain().low();
  Point high = sources.front().evaluator.domain().high();
  for (const auto& source : sources) {
    for (double Point::*axis : {&Point::x, &Point::kt2, &Point::p}) {
      low.*axis = std::max(low.*axis, source.evaluator.domain().low().*axis);
      high.*axis = std::min(high.*axis, source.evaluator.domain().high().*axis);
      if (low.*axis > high.*axis) reject("the grids of the files do not overlap");
    }
  }
  // At larger x, a kernel's delta function would set the scale.
  high.x = std::max(low.x, std::min(high.x, 0.9));
  return {low, high};
}

Json curves(const Sources& sources, View view, const Domain& domain, Point point) {
  double Point::*axis = view == View::x ? &Point::x : (view == View::kt ? &Point::kt2 : &Point::p);
  Json panel = {
      {"view", name_of(view)}, {"x", point.x}, {"kt2", point.kt2}, {"p", point.p}, {"curves", Json::array()}};
  const auto positions = logarithmic(domain.low().*axis, domain.high().*axis);
  panel["positions"] = positions;
  for (const auto& source : sources) {
    Json curve = {
        {"label", source.label}, {"parton", name_of(source.parton)}, {"fitted", source.band.has_value()}};
    for (const double position : positions) {
      point.*axis = position;
      const Estimate estimate = source.evaluator.estimate(point);
      curve["value"].push_back(estimate.value);
      const double from_data = source.band ? (*source.band)(point)*estimate.value : 0;
      curve["error"].push_back(std::hypot(estimate.error, from_data));
    }
    panel["curves"].push_back(curve);
  }
  return panel;
}

Json map(const Figure::Source& source, const Domain& domain, double p) {
  const auto xs = logarithmic(domain.low().x, domain.high().x);
  const auto kt2s = logarithmic(domain.low().kt2, domain.high().kt2);
  std::vector<std::vector<double>> rows;
  for (const double kt2 : kt2s) {
    rows.emplace_back();
    for (const double x : xs) rows.back().push_back(kt2 * source.evaluator.value({x, kt2, p}));
  }
  return {{"view", "map"}, {"p", p},       {"label", source.label}, {"parton", name_of(source.parton)},
          {"xs", xs},      {"kt2s", kt2s}, {"rows", rows}};
}

/// One block of panels for each quantity.
Json data_blocks(const FitRecord& fit) {
  Json blocks = Json::array();
  for (const FittedData& set : fit.data) {
    auto block = std::find_if(blocks.begin(), blocks.end(),
                              [&](const Json& one) { return one["quantity"] == set.quantity; });
    if (block == blocks.end()) {
      block = blocks.insert(block, Json{{"quantity", set.quantity},
                                        {"chi2", fit.report.chi2},
                                        {"total", fit.report.points.size()},
                                        {"status", name_of(fit.report.status)}});
    }
    Json own = {{"name", set.name}, {"chi2", set.chi2}, {"factor", set.factor}};
    for (const FittedMeasurement& point : set.points) {
      for (std::size_t k = 0; k < set.columns.size(); ++k) own[set.columns[k]].push_back(point.kinematics[k]);
      own["data"].push_back(point.shifted);
      own["error"].push_back(point.error);
      own["theory"].push_back(point.prediction);
    }
    (*block)["sets"].push_back(own);
  }
  return blocks;
}

}  // namespace

void Figure::add(const ResultData& result, const std::string& label) {
  if (!options_.spectra.empty()) {
    options_.settings = options_.settings.value_or(result.settings);
    spectra_.emplace_back(label, predicted_spectra(result, options_.spectra, *options_.settings));
    return;
  }
  const bool first = sources_.empty();
  if (first && result.fit) fit_ = {result.fit->report, result.fit->data};
  if (options_.view == View::data && !fit_)
    reject("{} is not the result of a fit, so it has no data to draw", label);
  if (options_.partons.empty() && fit_ && !result.settings.evolution.scheme->has_flavours)
    options_.partons = {Parton::gluon};
  if (options_.partons.empty()) {
    for (const Species& species : result.species) {
      if (!is_flavour(species.parton) || (pdg_id(species.parton) > 0 && pdg_id(species.parton) < 6))
        options_.partons.push_back(species.parton);
    }
  }
  const std::size_t before = sources_.size();
  for (const Parton parton : options_.partons) {
    if (first || result.find(parton) != nullptr)
      sources_.push_back({label, parton, Evaluator(result, parton), {}});
  }
  for (Source& source : std::span(sources_).subspan(before)) {
    if (eigenvectors_of(result) > 0) source.band.emplace(result, source.parton);
  }
  if (sources_.size() == before) reject("{} has none of the species that are plotted", label);
}

std::string Figure::to_json(const std::string& format) const {
  Json figure = {{"format", format},          {"title", options_.title}, {"envelope", options_.envelope},
                 {"math", options_.math},     {"data", Json::array()},   {"predictions", Json::array()},
                 {"flavours", Json::array()}, {"panels", Json::array()}};
  const auto text = [&] { return figure.dump(-1, ' ', false, Json::error_handler_t::replace); };
  for (const auto& [label, record] : spectra_)
    figure["predictions"].emplace_back(data_blocks(record).front())["label"] = label;
  if (!spectra_.empty()) return text();
  const Domain domain = common_domain(sources_);
  Point usual{1e-3, 25, 100};
  domain.admit(usual, Outside::clamp);
  const Point cut{options_.x.value_or(usual.x), options_.kt2.value_or(usual.kt2),
                  options_.p.value_or(usual.p)};
  for (const auto& source : sources_)
    static_cast<void>(source.evaluator.value(cut));  // Throws if it is outside.

  if (fit_ && (options_.view == View::all || options_.view == View::data))
    figure["data"] = data_blocks(*fit_);
  const bool by_flavour =
      options_.view == View::flavours || (options_.view == View::all && fit_ && options_.partons.size() > 2);
  for (const View view : {View::x, View::kt, View::p}) {
    const bool usual_view = view != View::p || (!fit_ && !by_flavour);
    if (((options_.view == View::all || by_flavour) && usual_view) || options_.view == view)
      figure[by_flavour ? "flavours" : "panels"].push_back(curves(sources_, view, domain, cut));
  }
  for (const auto& source : sources_) {
    const bool wanted =
        options_.view == View::map || (options_.view == View::all && !fit_ && &source == sources_.data());
    if (wanted) figure["panels"].push_back(map(source, domain, cut.p));
  }
  return text();
}

}  // namespace ccfm
