// The integrals over kt of the pb scheme's densities, without a Monte Carlo.
#pragma once

#include <functional>
#include <memory>

#include "collinear/components.hpp"
#include "collinear/x_grid.hpp"
#include "results/result.hpp"

namespace ccfm {

struct CollinearStep;

/// The spacing of an XGrid for what a user takes away.
constexpr double kFineSpacing = 0.1;

/// An evolution and what it starts from.
struct CollinearProblem {
  Settings settings;
  std::function<double(Parton, double x)> start;
};

/// With the start that the settings describe.
CollinearProblem collinear_problem(const Settings& settings);

/// That of a pb density, or of a member of a fit. Throws if the result is anything else.
CollinearProblem collinear_problem(const ResultData& result);

/// It does not change once it is built, so threads can share it.
class CollinearSolution {
 public:
  CollinearSolution(const CollinearProblem& problem, XGrid grid, double q_max);

  [[nodiscard]] const XGrid& grid() const { return grid_; }

  /// Below the first scale, it is the start. At a mass where the densities step, it is either side.
  [[nodiscard]] NodeValues at(double q) const;

 private:
  XGrid grid_;
  std::shared_ptr<const std::vector<CollinearStep>> steps_;
};

}  // namespace ccfm
