// The minimum of chi-squared on a local model, by Ceres's Levenberg-Marquardt method.
#pragma once

#include "fit/chi_square.hpp"
#include "fit/local_model.hpp"

namespace ccfm {

struct Minimum {
  Values values;
  double chi2 = 0;
  bool converged = false;
  Indices held;  ///< Those that chi-squared presses against a bound.

  /// Where the linearised problem has its minimum. The minimiser stops within a small share of the errors
  /// from there, which is too coarse to show the noise of a kernel.
  Values aim{};
};

/// Throws if the predictions at `start` give no finite chi-squared. `poll` is called between the steps, and
/// may throw too.
Minimum minimise(const ChiSquare& chi2, const LocalModel& model, const Values& start, const Indices& free,
                 const Bounds& bounds, const std::function<void()>& poll = {});

/// The errors for a rise of 1, in the Gauss-Newton approximation.
struct ErrorEllipsoid {
  std::vector<Values> axes;  ///< Eigenvectors of the correlations, each one standard deviation long.
  Indices undetermined;      ///< If there are any, the axes leave out the directions that they span.
};

ErrorEllipsoid error_ellipsoid(const ChiSquare& chi2, const LocalModel& model, const Values& at,
                               const Indices& free);

}  // namespace ccfm
