#include "fit/minimise.hpp"

#include <ceres/cost_function.h>
#include <ceres/problem.h>
#include <ceres/solver.h>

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

class Cost final : public ceres::CostFunction {
 public:
  Cost(const ChiSquare& chi2, const LocalModel& model, const Values& values, const Indices& free)
      : chi2_(chi2), model_(model), values_(values), free_(free) {
    set_num_residuals(static_cast<int>(chi2.residuals()));
    mutable_parameter_block_sizes()->assign(free.size(), 1);
  }

  bool Evaluate(double const* const* parameters, double* residuals, double** jacobians) const override {
    Values values = values_;
    for (std::size_t k = 0; k < free_.size(); ++k) values[free_[k]] = *parameters[k];
    const auto found = linearised(chi2_, model_, values, jacobians != nullptr ? free_ : Indices());
    if (!found) return false;
    std::copy_n(found->residuals.data(), chi2_.residuals(), residuals);
    for (Eigen::Index k = 0; k < found->jacobian.cols(); ++k) {
      if (jacobians[k] != nullptr)
        std::copy_n(found->jacobian.col(k).data(), chi2_.residuals(), jacobians[k]);
    }
    return true;
  }

 private:
  const ChiSquare& chi2_;
  const LocalModel& model_;
  Values values_;
  const Indices& free_;
};

void solve(const ChiSquare& chi2, const LocalModel& model, Values& values, const Indices& free,
           const Bounds& bounds) {
  ceres::Problem problem;
  std::vector<double*> blocks;
  blocks.reserve(free.size());
  for (const std::size_t parameter : free) blocks.push_back(&values[parameter]);
  problem.AddResidualBlock(new Cost(chi2, model, values, free), nullptr, blocks);
  for (const std::size_t parameter : free) {
    problem.SetParameterLowerBound(&values[parameter], 0, bounds[parameter].low);
    problem.SetParameterUpperBound(&values[parameter], 0, bounds[parameter].high);
  }
  ceres::Solver::Options options;
  options.linear_solver_type = ceres::DENSE_QR;
  options.logging_type = ceres::SILENT;
  options.max_num_iterations = 20;
  options.max_num_line_search_step_size_iterations = 0;
  options.function_tolerance = 1e-4 / chi2.offset();
  options.parameter_tolerance = 1e-12;
  ceres::Solver::Summary summary;
  ceres::Solve(options, &problem, &summary);
}

}  // namespace

// Ceres only projects its steps into the bounds, and then crawls along them. So a parameter that is pressed
// against one is held there, until the gradient lets it go.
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
