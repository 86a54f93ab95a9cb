// Structure functions of a pb density, from its integral over kt.
#pragma once

#include "collinear/solution.hpp"
#include "density/evaluator.hpp"

namespace ccfm {

/// A result gives the solution on a grid, and a TMDlib set the integrals of its own nodes. It does not change
/// once it is built, so threads can share it.
class CollinearEvaluator {
 public:
  /// Throws unless the result is a density of the pb scheme. It will be asked for no Q above `q_max`.
  explicit CollinearEvaluator(const ResultData& result, double q_max = HUGE_VAL);

  /// Throws unless the point is physical, and lies on the result's grid.
  void check(Observable observable, const DisPoint& point) const;

  [[nodiscard]] std::vector<Estimate> operator()(Observable observable, Process process,
                                                 std::span<const DisPoint> points) const;

 private:
  /// The densities, and a worse estimate of them: on the coarser grid, or moved by their errors.
  [[nodiscard]] std::array<NodeValues, 2> densities_at(double q) const;

  EvolutionSettings evolution_;
  Domain domain_;
  XGrid grid_;
  std::optional<CollinearSolution> solution_, coarse_;
  std::map<Parton, Evaluator> set_;
};

}  // namespace ccfm
