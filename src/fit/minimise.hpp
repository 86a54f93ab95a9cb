// The minimum of chi-squared on a local model, by Ceres's Levenberg-Marquardt method.
#pragma once

#include "fit/chi_square.hpp"
#include "fit/local_model.hpp"

namespace ccfm {

struct Minimum {
  Values values;
  double chi2 = 0;
  bool converged = false;
  std::vector<Variable> held;  ///< Those that chi-squared presses against a bound.
};

/// Throws if the predictions at `start` are not all above zero.
Minimum minimise(const ChiSquare& chi2, const LocalModel& model, const Values& start,
                 const std::vector<Variable>& free, const Bounds& bounds);

/// The errors for a rise of 1, in the Gauss-Newton approximation.
struct ErrorEllipsoid {
  std::vector<Values> axes;  ///< Eigenvectors of the correlations, each one standard deviation long.
  std::vector<Variable>
      undetermined;  ///< If there are any, the axes leave out the directions that they span.
};

ErrorEllipsoid error_ellipsoid(const ChiSquare& chi2, const LocalModel& model, const Values& at,
                               const std::vector<Variable>& free);

}  // namespace ccfm
