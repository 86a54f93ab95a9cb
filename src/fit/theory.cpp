#include "fit/theory.hpp"

#include "config/toml_writer.hpp"
#include "physics/coupling.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

constexpr double kLnKt2Step = 0.4;

double lowest_x(const Settings& settings, const std::vector<DataSet>& data) {
  const double edge = make_axes(settings).x_edges.front();
  double lowest = 1;
  for (const DataSet& set : data) {
    for (const Measurement& row : set.points) {
      if (row.point.x < edge)
        reject("{}:{}: x = {} is below the grid, which begins at {}; set grid.x_edges", set.file, row.line,
               row.point.x, edge);
      lowest = std::min(lowest, row.point.x);
    }
  }
  return lowest;
}

/// From the start up. They are closest where the first branchings set in.
std::vector<double> slices_between(double first, double last) {
  std::vector<double> slices;
  for (double t = 0; slices.size() < 4 || slices.back() < last; t += std::min(0.07 + 0.16 * t, 0.4))
    slices.push_back(first * std::exp(t));
  return slices;
}

}  // namespace

Theory::Theory(const Settings& settings, const std::vector<DataSet>& data, KernelSource& kernels)
    : kernels_(kernels), x_min_(lowest_x(settings, data)), basis_(x_min_) {
  for (const DataSet& set : data) {
    for (const Measurement& row : set.points) {
      targets_[BoxKey(set.observable, row.point)].push_back(
          {row.point.x, mixture_of(set.observable, row.point.y), points_++});
      q2_max_ = std::max(q2_max_, row.point.q2);
      s_max_ = std::max(s_max_, row.point.q2 / row.point.x);
    }
  }
  for (kt2_edges_ = {1e-3}; kt2_edges_.back() < std::max(s_max_, 1.0);)
    kt2_edges_.push_back(kt2_edges_.back() * std::exp(kLnKt2Step));
}

Settings Theory::aimed(Settings settings, bool valence) const {
  const Axes own = make_axes(settings);
  const double first = settings.evolution.first_scale();
  std::vector<double> slices = slices_between(first, std::sqrt(valence ? q2_max_ : s_max_));
  // The box falls as z, so little comes from p far above Q, or from a gluon whose x is near the data's own.
  settings.region = {std::min(10 * x_min_, 0.05), 1, 0.5 * settings.evolution.q0, 0.5,
                     2 * std::max(std::sqrt(q2_max_), first)};
  // With this rule, the highest slice is part of the physics. So is the lowest x, through the normalisation.
  if (settings.evolution.scale_rule == ScaleRule::last_emission) {
    std::erase_if(slices, [&](double p) { return p > own.p.back() / 1.01; });
    slices.push_back(own.p.back());
    if (slices.size() < 4 || s_max_ > std::pow(own.p.back(), 2))
      reject("grid.p: with last-emission, the data need the grid to reach p = {:.4g}", std::sqrt(s_max_));
  }
  settings.grid = {Preset::standard, std::vector{own.x_edges.front(), 1.0},
                   valence ? std::vector{1.0, 100.0} : kt2_edges_, slices, InnerGrid::none};
  if (valence) settings.run.chains = valence_chains(settings.run.chains.value());
  settings.run.precision.reset();
  return settings;
}

const std::vector<TargetGroup>& Theory::groups_for(const QuarkMasses& masses) {
  if (masses_ == masses) return groups_;
  const std::vector<std::pair<BoxKey, std::vector<Target>>> listed(targets_.begin(), targets_.end());
  groups_.resize(listed.size());
  parallel_for(listed.size(), kernels_.threads(), [&](std::size_t i, std::size_t /*worker*/) {
    kernels_.poll();
    const auto& [key, targets] = listed[i];
    double x_min = 1;
    for (const Target& target : targets) x_min = std::min(x_min, target.x);
    groups_[i] = {key.q2, box_rule(key, x_min, masses, kt2_edges_), targets};
  });
  masses_ = masses;
  return groups_;
}

Sample Theory::sample(const Settings& settings) {
  const EvolutionSettings& evolution = settings.evolution;
  const auto cascades = cascade_species(settings);
  std::vector<Cascade> starts;
  starts.reserve(cascades.size());
  for (const auto& species : cascades) starts.push_back(make_cascade(settings, species));
  if (const std::string wanted = to_toml({evolution, {}, settings.grid, {}, settings.run, {}, {}});
      wanted != evolved_) {
    gluon_ = kernels_.moments(aimed(settings, false), false);
    valence_ = kernels_.moments(aimed(settings, true), true);
    evolved_ = wanted;
  }

  const Coupling coupling(evolution);
  const double factor = settings.start.factor * form_factor(evolution.scheme) *
                        physical_factor(evolution.scheme, Parton::gluon);
  Sample sample{response_of(
                    gluon_, starts.front(), evolution,
                    [&](double p) { return factor * coupling.alpha_bar(p) * std::numbers::pi / kCa; },
                    groups_for(settings.dis), points_, basis_, kernels_),
                std::vector<PerGroup>(points_)};

  std::vector<TargetGroup> direct;  // The photon meets the quark itself: one node, at z = 1, over all kt.
  for (const auto& [key, targets] : targets_) {
    if (key.flavours == Flavours::all)
      direct.push_back({key.q2, {{1, std::vector(valence_.axes.rows(), Polarised{1, 0}), {}}}, targets});
  }
  const std::vector<double>& nodes = basis_.nodes();
  for (const Cascade& quark : std::span(starts).subspan(1)) {
    const Response response = response_of(
        valence_, quark, evolution, [&](double /*p*/) { return squared_charge(quark.species.front()); },
        direct, points_, basis_, kernels_);
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      const auto input = static_cast<float>(quark.x_density(nodes[node]));
      for (std::size_t i = 0; i < points_ * kGroups; ++i)
        sample.valence[i / kGroups][i % kGroups] +=
            input * response[i / kGroups * nodes.size() + node][i % kGroups];
    }
  }
  return sample;
}

}  // namespace ccfm
