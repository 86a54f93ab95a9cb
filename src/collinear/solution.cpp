#include "collinear/solution.hpp"

#include "collinear/solver.hpp"
#include "util/upper_integral.hpp"

namespace ccfm {
namespace {

/// The start of a member is linear in its shifts, as its bins are. Its evolution takes them whole.
CollinearProblem problem_of_member(const ResultData& member) {
  constexpr double kSmall = 1e-6;
  Settings moved = member.settings;
  const auto shift = [&](const std::vector<Parameter>& parameters, double share) {
    for (const Parameter& one : parameters) {
      if (const auto own = member.member_shifts.find(one.name); own != member.member_shifts.end())
        one.set(moved, std::clamp(one.get(moved) + share * own->second, one.legal.low, one.legal.high));
    }
  };
  shift(moved.start.main_form()->parameters(), kSmall);
  const auto start = [central = collinear_problem(member.settings).start,
                      near = collinear_problem(moved).start](Parton parton, double x) {
    return std::lerp(central(parton, x), near(parton, x), 1 / kSmall);
  };
  shift(moved.evolution.scheme->parameters(), 1);
  return {moved, start};
}

}  // namespace

CollinearProblem collinear_problem(const Settings& settings) {
  return {settings,
          [starts = starts_of(settings, all_flavours(), ignore_warning), factor = settings.start.factor](
              Parton parton, double x) { return factor * starts.at(parton).x_density(x); }};
}

CollinearProblem collinear_problem(const ResultData& result) {
  if (result.set || !result.settings.evolution.scheme->has_flavours)
    reject(R"(collinear densities need a result of scheme = "pb", from evolve, fold, merge or fit)");
  if (result.is_kernel(Parton::gluon)) reject("this is a kernel, and not a density; fold it first");
  if (!result.member_shifts.empty()) return problem_of_member(result);
  if (!result.start) return collinear_problem(result.settings);
  return {result.settings, [start = result.start, x_min = result.axes.x_edges.front(),
                            factor = result.settings.start.factor](Parton parton, double x) {
            return factor * UpperIntegral::value_from(start->samples.at(parton), x_min, x);
          }};
}

CollinearSolution::CollinearSolution(const CollinearProblem& problem, XGrid grid, double q_max)
    : grid_(std::move(grid)) {
  const NodeValues start = node_values(grid_.x(), problem.start);
  CollinearState state;
  for (std::size_t i = 0; i < state.size(); ++i)
    state[i] = Eigen::Map<const Eigen::VectorXd>(start[i].data(), std::ssize(start[i]));
  std::vector<CollinearStep> steps;
  solve_on_grid(problem.settings.evolution, grid_, {state}, q_max, 1,
                [&](std::size_t /*state*/, const CollinearStep& step) { steps.push_back(step); });
  steps_ = std::make_shared<const std::vector<CollinearStep>>(std::move(steps));
}

NodeValues CollinearSolution::at(double q) const {
  const auto step = std::partition_point(steps_->begin(), steps_->end() - 1, [&](const CollinearStep& one) {
    return one.ln_q2.high < 2 * std::log(q);
  });
  const CollinearState state = step->at(q);
  NodeValues values;
  for (std::size_t i = 0; i < state.size(); ++i)
    values[i].assign(state[i].data(), state[i].data() + state[i].size());
  return values;
}

}  // namespace ccfm
