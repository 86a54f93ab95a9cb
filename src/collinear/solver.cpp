#include "collinear/solver.hpp"

#include <utility>

#include "collinear/rate_matrices.hpp"
#include "util/flush_to_zero.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

void add_scaled(Eigen::MatrixXd& sum, double factor, const Eigen::MatrixXd& term) {
  if (term.size() == 0) return;
  if (sum.size() == 0) sum.setZero(term.rows(), term.cols());
  sum += factor * term;
}

void add_scaled(CollinearState& sum, double factor, const CollinearState& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) add_scaled(sum[i], factor, term[i]);
}

/// A node is fed from larger x, and through the interpolation from at most five nodes beyond itself. So the
/// product goes in bands of rows, and leaves out the zeros on their right.
void add_product(Eigen::MatrixXd& sum, const Eigen::MatrixXd& rates, const Eigen::MatrixXd& values) {
  constexpr Eigen::Index kBand = 24;
  if (values.size() == 0) return;
  if (sum.size() == 0) sum.setZero(values.rows(), values.cols());
  for (Eigen::Index first = 0; first < rates.rows(); first += kBand) {
    const Eigen::Index rows = std::min(kBand, rates.rows() - first);
    const Eigen::Index columns = std::min(first + rows + 5, rates.cols());
    sum.middleRows(first, rows).noalias() += rates.block(first, 0, rows, columns) * values.topRows(columns);
  }
}

CollinearState slope_of(const RateMatrices& rates, const CollinearState& state) {
  CollinearState slope;
  Eigen::MatrixXd quarks;
  for (int flavour = 1; flavour <= kQuarks; ++flavour) add_scaled(quarks, 1, state[sum_component(flavour)]);
  add_product(slope[kGluonComponent], rates.gluon_from_gluon, state[kGluonComponent]);
  add_product(slope[kGluonComponent], rates.gluon_from_quarks, quarks);
  Eigen::MatrixXd sea;
  add_product(sea, rates.sea_from_gluon, state[kGluonComponent]);
  add_product(sea, rates.sea_from_quarks, quarks);
  Eigen::MatrixXd valence;
  Eigen::MatrixXd asymmetry;
  for (int flavour = 1; flavour <= kQuarks && rates.asymmetry.size() > 0; ++flavour)
    add_scaled(valence, 1, state[difference_component(flavour)]);
  add_product(asymmetry, rates.asymmetry, valence);
  for (int flavour = 1; flavour <= rates.flavours; ++flavour) {
    const std::size_t sum = sum_component(flavour);
    const std::size_t difference = difference_component(flavour);
    // Flavours that started alike stay alike.
    if (flavour > 1 && state[sum].size() == state[sum - 1].size() && state[sum] == state[sum - 1]) {
      slope[sum] = slope[sum - 1];
    } else {
      slope[sum] = sea;
      add_product(slope[sum], rates.sum, state[sum]);
    }
    slope[difference] = asymmetry;
    add_product(slope[difference], rates.difference, state[difference]);
  }
  return slope;
}

/// The step at a mass. It is a slope whose sea has gone to every flavour, and belongs to the new one alone.
void cross_mass(CollinearState& state, const RateMatrices& step) {
  CollinearState change = slope_of(step, state);
  for (int flavour = 1; flavour < step.flavours; ++flavour)
    add_scaled(change[sum_component(flavour)], -1, change[sum_component(step.flavours)]);
  add_scaled(state, 1, change);
}

/// The classical rule of fourth order. The values and the slopes at the lower end are given.
void take_step(CollinearStep& step, const RateMatrices& middle, const RateMatrices& end) {
  const double length = step.ln_q2.high - step.ln_q2.low;
  step.values[1] = step.values[0];
  CollinearState slope = step.slopes[0];
  add_scaled(step.values[1], length / 6, slope);
  for (const auto& [rates, reach, weight] :
       {std::tuple{&middle, 0.5, 2.0}, {&middle, 0.5, 2.0}, {&end, 1.0, 1.0}}) {
    CollinearState trial = step.values[0];
    add_scaled(trial, reach * length, slope);
    slope = slope_of(*rates, trial);
    add_scaled(step.values[1], weight * length / 6, slope);
  }
  step.slopes[1] = slope_of(end, step.values[1]);
}

/// In ln q². A step ends at each mass and at q0. Steps are shortest where the evolution is fastest.
std::vector<double> step_edges(const EvolutionSettings& evolution, double q_max) {
  const double first = 2 * std::log(evolution.first_scale());
  const double last = std::max(2 * std::log(q_max), first + 0.01);
  const auto [charm, bottom, top] = evolution.quark_masses();
  std::array stops = {evolution.coupling_scale == SoftScale::qt ? evolution.q0 : charm, charm, bottom, top,
                      HUGE_VAL};
  std::sort(stops.begin(), stops.end());
  const ExactCoupling coupling(evolution);
  std::vector edges = {first};
  for (const double stop : stops) {
    const double end = std::min(2 * std::log(stop), last);
    while (end - edges.back() > 1e-7) {
      const double q = std::exp(edges.back() / 2);
      const double soft = evolution.coupling_scale == SoftScale::qt ? std::max(evolution.q0, 0.02 * q) : q;
      const double longest = std::min(0.08 + 0.08 * (edges.back() - first), 0.5) /
                             std::max(1.0, std::pow(coupling.alpha_s(soft) / 0.5, 1.5));
      edges.push_back(edges.back() + (end - edges.back()) / std::ceil((end - edges.back()) / longest));
    }
  }
  return edges;
}

}  // namespace

CollinearState CollinearStep::at(double q) const {
  const double length = ln_q2.high - ln_q2.low;
  const double t = std::clamp((2 * std::log(q) - ln_q2.low) / length, 0.0, 1.0);
  CollinearState state;
  add_scaled(state, (1 + 2 * t) * (1 - t) * (1 - t), values[0]);
  add_scaled(state, t * t * (3 - 2 * t), values[1]);
  add_scaled(state, length * t * (1 - t) * (1 - t), slopes[0]);
  add_scaled(state, -length * t * t * (1 - t), slopes[1]);
  return state;
}

void solve_on_grid(const EvolutionSettings& evolution, const XGrid& grid, std::vector<CollinearState> states,
                   double q_max, std::size_t threads,
                   const std::function<void(std::size_t, const CollinearStep&)>& visit) {
  RateMaker rates_at(evolution, grid);
  std::vector<CollinearStep> steps(states.size());
  for (std::size_t i = 0; i < steps.size(); ++i) steps[i].values[1] = std::move(states[i]);
  const std::vector<double> edges = step_edges(evolution, q_max);
  int last_flavours = evolution.flavours_at(evolution.first_scale());
  for (std::size_t k = 1; k < edges.size(); ++k) {
    const double centre = std::exp((edges[k - 1] + edges[k]) / 4);
    const int flavours = evolution.flavours_at(centre);
    std::optional<RateMatrices> begin;
    std::optional<RateMatrices> at_mass;
    if (k == 1 || flavours != last_flavours) begin = rates_at(std::exp(edges[k - 1] / 2), flavours);
    if (std::exchange(last_flavours, flavours) != flavours && std::isfinite(evolution.step_scale(flavours)))
      at_mass = rates_at.step_of(flavours);
    const RateMatrices middle = rates_at(centre, flavours);
    const RateMatrices end = rates_at(std::exp(edges[k] / 2), flavours);
    parallel_for(steps.size(), threads, [&](std::size_t i, std::size_t /*worker*/) {
      [[maybe_unused]] const FlushToZero flush;
      CollinearStep& step = steps[i];
      step.ln_q2 = {edges[k - 1], edges[k]};
      step.values[0] = std::move(step.values[1]);
      if (at_mass) cross_mass(step.values[0], *at_mass);
      step.slopes[0] = begin ? slope_of(*begin, step.values[0]) : std::move(step.slopes[1]);
      take_step(step, middle, end);
      visit(i, step);
    });
  }
}

}  // namespace ccfm
