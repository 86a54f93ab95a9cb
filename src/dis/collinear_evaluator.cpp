#include "dis/collinear_evaluator.hpp"

#include <utility>

#include "dis/coefficients.hpp"
#include "dis/observable.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

constexpr double kErrorOfSteps = 5e-5;  // Relative. The coarser grid takes the same steps in q.

}  // namespace

CollinearEvaluator::CollinearEvaluator(const ResultData& result, double q_max)
    : evolution_(result.settings.evolution),
      domain_(result.axes),
      grid_(result.axes.x_edges.front(), kFineSpacing) {
  check_dis_order(evolution_);
  if (result.set) {
    for (const Parton parton : all_flavours()) set_.emplace(parton, Evaluator(result, parton));
    return;
  }
  const CollinearProblem problem = collinear_problem(result);
  evolution_ = problem.settings.evolution;
  domain_ = Domain({domain_.low().x, domain_.low().kt2, evolution_.input_scale()}, domain_.high());
  q_max = std::min(q_max, domain_.high().p);
  solution_.emplace(problem, grid_, q_max);
  coarse_.emplace(problem, XGrid(domain_.low().x, 1.6 * kFineSpacing), q_max);
}

void CollinearEvaluator::check(Observable observable, const DisPoint& point) const {
  check_is_physical(observable, point);
  if (point.x < domain_.low().x * (1 - 1e-9))
    fail(ErrorKind::out_of_range, "x = {} is below the grid, which begins at {:.6g}", point.x,
         domain_.low().x);
  if (const double q = std::sqrt(point.q2);
      q < domain_.low().p * (1 - 1e-6) || q > domain_.high().p * (1 + 1e-6))
    fail(ErrorKind::out_of_range,
         "Q2 = {} is outside the density's scales, whose squares are {:.6g} to {:.6g}", point.q2,
         std::pow(domain_.low().p, 2), std::pow(domain_.high().p, 2));
}

std::array<NodeValues, 2> CollinearEvaluator::densities_at(double q) const {
  if (solution_) return {solution_->at(q), coarse_->at(q)};
  const auto shifted = [&](double errors) {
    return node_values(grid_.x(), [&](Parton parton, double x) {
      const Estimate own = set_.at(parton).integrated(x, q, KtRange::all, Outside::clamp);
      const double top = domain_.high().x;  // Above it, a density falls to zero at x = 1.
      return (own.value + errors * own.error) * (x > top ? (1 - x) / (1 - top) : 1);
    });
  };
  return {shifted(0), shifted(1)};
}

std::vector<Estimate> CollinearEvaluator::operator()(Observable observable, Process process,
                                                     std::span<const DisPoint> points) const {
  if (is_charged(process) && observable != Observable::sigma_r)
    reject("a charged current has only the observable sigma_r, and not {}", name_of(observable));
  std::vector<Estimate> estimates;
  std::array<NodeValues, 2> densities;
  double q2 = 0;
  for (const DisPoint& point : points) {
    check(observable, point);
    if (std::exchange(q2, point.q2) != point.q2) densities = densities_at(std::sqrt(q2));
    const auto on = [&](const XGrid& grid, const NodeValues& values) {
      return weighted_sum(dis_weights(evolution_, grid, observable, process, point), values);
    };
    const double value = on(grid_, densities[0]);
    const double other = on(coarse_ ? coarse_->grid() : grid_, densities[1]);
    estimates.push_back({value, std::hypot(value - other, kErrorOfSteps * value)});
  }
  return estimates;
}

}  // namespace ccfm
