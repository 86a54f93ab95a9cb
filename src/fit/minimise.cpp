#include "fit/minimise.hpp"

#include <ceres/tiny_solver.h>

#include <Eigen/SVD>
#include <utility>

namespace ccfm {
namespace {

constexpr double kLeftToGain = 1e-2;  // In chi-squared, by the linearised problem, at a minimum.
constexpr double kLeastSingularValue = 1e-7;

struct Linearised {
  Eigen::VectorXd residuals;
  Eigen::MatrixXd jacobian;
};

std::optional<Linearised> linearised(const ChiSquare& chi2, const LocalModel& model, const Values& values,
                                     const Indices& free) {
  const auto predictions = model(values, free);
  if (!predictions) return std::nullopt;
  const auto size = static_cast<Eigen::Index>(chi2.residuals());
  Linearised result{Eigen::VectorXd(size), Eigen::MatrixXd(size, std::ssize(free))};
  chi2.linearise(predictions->values, predictions->slopes, {result.residuals.data(), chi2.residuals()},
                 {result.jacobian.data(), chi2.residuals() * free.size()});
  if (!result.residuals.allFinite() || !result.jacobian.allFinite()) return std::nullopt;
  return result;
}

/// The decomposition of a Jacobian whose columns are scaled to length 1.
struct Scaled {
  Eigen::VectorXd lengths;
  Eigen::JacobiSVD<Eigen::MatrixXd, Eigen::NoQRPreconditioner> normal;

  explicit Scaled(const Eigen::MatrixXd& jacobian)
      : lengths(jacobian.colwise().norm().transpose().cwiseMax(1e-9)) {
    const Eigen::MatrixXd unit = jacobian * lengths.cwiseInverse().asDiagonal();
    normal.compute(unit.transpose() * unit, Eigen::ComputeFullV);
  }

  [[nodiscard]] bool determines(Eigen::Index i) const {
    return normal.singularValues()[i] > kLeastSingularValue * kLeastSingularValue;
  }

  /// One standard deviation.
  [[nodiscard]] Eigen::VectorXd axis(Eigen::Index i) const {
    return normal.matrixV().col(i).cwiseQuotient(lengths) / std::sqrt(normal.singularValues()[i]);
  }
};

/// What the solver takes. Beyond a bound, chi-squared stays as it is there.
struct BoundedCost {
  using Scalar = double;
  enum { NUM_RESIDUALS = Eigen::Dynamic, NUM_PARAMETERS = Eigen::Dynamic };

  const ChiSquare& chi2;
  const LocalModel& model;
  const Values& values;
  const Indices& free;
  const Bounds& bounds;

  [[nodiscard]] int NumResiduals() const { return static_cast<int>(chi2.residuals()); }
  [[nodiscard]] int NumParameters() const { return static_cast<int>(free.size()); }

  [[nodiscard]] Values values_at(const double* parameters) const {
    Values all = values;
    for (std::size_t k = 0; k < free.size(); ++k)
      all[free[k]] = std::clamp(parameters[k], bounds[free[k]].low, bounds[free[k]].high);
    return all;
  }

  bool operator()(const double* parameters, double* residuals, double* jacobian) const {
    const Values all = values_at(parameters);
    auto found = linearised(chi2, model, all, jacobian != nullptr ? free : Indices());
    if (!found) {  // The solver refuses such a step.
      std::fill_n(residuals, chi2.residuals(), 1e30);
      return false;
    }
    std::copy_n(found->residuals.data(), chi2.residuals(), residuals);
    for (Eigen::Index k = 0; k < found->jacobian.cols(); ++k) {
      if (all[free[k]] != parameters[k]) found->jacobian.col(k).setZero();
    }
    std::copy_n(found->jacobian.data(), found->jacobian.size(), jacobian);
    return true;
  }
};

void solve(const ChiSquare& chi2, const LocalModel& model, Values& values, const Indices& free,
           const Bounds& bounds) {
  const BoundedCost cost{chi2, model, values, free, bounds};
  Eigen::VectorXd parameters(free.size());
  for (Eigen::Index k = 0; k < parameters.size(); ++k) parameters[k] = values[free[k]];
  ceres::TinySolver<BoundedCost> solver;
  solver.options.max_num_iterations = 20;
  solver.options.function_tolerance = 1e-4;  // In chi-squared.
  solver.options.parameter_tolerance = 1e-12;
  solver.Solve(cost, &parameters);
  values = cost.values_at(parameters.data());
}

}  // namespace

// The solver knows no bounds. So a parameter that is pressed against one is held there, until the gradient
// lets it go.
Minimum minimise(const ChiSquare& chi2, const LocalModel& model, const Values& start, const Indices& free,
                 const Bounds& bounds, const std::function<void()>& poll) {
  constexpr int kPasses = 30;
  Minimum minimum{start, HUGE_VAL, false, {}};
  for (const std::size_t parameter : free)
    minimum.values[parameter] = std::clamp(start[parameter], bounds[parameter].low, bounds[parameter].high);
  for (int pass = 0;; ++pass) {
    if (poll) poll();
    const auto here = linearised(chi2, model, minimum.values, free);
    if (!here)
      reject(
          "the first values give a prediction that is zero or far off; check [start], and that the data lie "
          "above the quarks' thresholds");
    const double before = std::exchange(minimum.chi2, here->residuals.squaredNorm() - chi2.offset());
    const Eigen::VectorXd gradient = here->jacobian.transpose() * here->residuals;
    Indices moving;
    Eigen::MatrixXd jacobian = here->jacobian;
    minimum.held.clear();
    for (Eigen::Index k = 0; k < gradient.size(); ++k) {
      const Range range = bounds[free[k]];
      const double end = gradient[k] > 0 ? range.low : range.high;
      const bool held = gradient[k] != 0 && std::abs(minimum.values[free[k]] - end) <= 1e-9 * std::abs(end);
      (held ? minimum.held : moving).push_back(free[k]);
      if (held) jacobian.col(k).setZero();
    }
    double to_gain = 0;
    minimum.aim = minimum.values;
    if (!moving.empty()) {
      const Scaled scaled(jacobian);
      for (Eigen::Index i = 0; i < gradient.size() && scaled.determines(i); ++i) {
        const Eigen::VectorXd axis = scaled.axis(i);
        const double sigmas = axis.dot(gradient);
        to_gain += sigmas * sigmas;
        for (Eigen::Index k = 0; k < gradient.size(); ++k) minimum.aim[free[k]] -= sigmas * axis[k];
      }
    }
    // Along a curved valley the linearised problem promises more than there is.
    const bool stalled = before - minimum.chi2 < 1e-3;
    minimum.converged = to_gain < (stalled ? 1 : kLeftToGain);
    if (to_gain < 1e-6 || (minimum.converged && pass > 0) || stalled || pass == kPasses) return minimum;
    solve(chi2, model, minimum.values, moving, bounds);
  }
}

ErrorEllipsoid error_ellipsoid(const ChiSquare& chi2, const LocalModel& model, const Values& at,
                               const Indices& free) {
  ErrorEllipsoid ellipsoid;
  if (free.empty()) return ellipsoid;
  const Scaled scaled(linearised(chi2, model, at, free).value().jacobian);
  Eigen::ArrayXd loose = Eigen::ArrayXd::Zero(std::ssize(free));
  for (Eigen::Index i = 0; i < loose.size(); ++i) {
    if (!scaled.determines(i)) {
      loose += scaled.normal.matrixV().col(i).array().square();
      continue;
    }
    const Eigen::VectorXd axis = scaled.axis(i);
    Values& values = ellipsoid.axes.emplace_back(at.size());
    for (Eigen::Index k = 0; k < loose.size(); ++k) values[free[k]] = axis[k];
  }
  for (Eigen::Index k = 0; k < loose.size(); ++k) {
    if (loose[k] > 0.01) ellipsoid.undetermined.push_back(free[k]);
  }
  return ellipsoid;
}

}  // namespace ccfm
