#include "drell_yan/kt_nodes.hpp"

#include <numbers>

#include "util/lagrange.hpp"

namespace ccfm {
namespace {

constexpr double kWidestKtStep = 0.2;
constexpr std::array kStencilPlaces = {0.0, 1.0, 2.0, 3.0, 4.0, 5.0};

}  // namespace

KtNodes::KtNodes(const Range& kt2) {
  const double width = std::log(kt2.high / kt2.low);
  const double steps = std::max(std::ceil(width / kWidestKtStep), 8.0);
  step_ = width / steps;
  kt2_ = kt2.low * Eigen::ArrayXd::LinSpaced(static_cast<Eigen::Index>(steps) + 1, 0, width).exp();
}

void KtNodes::add_at(double kt2, double factor, double* weights) const {
  kt2 = std::max(kt2, kt2_[0]);
  const double position = std::log(kt2 / kt2_[0]) / step_;
  const auto last = static_cast<double>(size() - 1);
  if (position > last + 1e-6) return;
  const double first = std::clamp(std::floor(position) - 2, 0.0, last - 5);
  const auto own = lagrange_weights<6>(kStencilPlaces, position - first);
  for (std::size_t k = 0; k < own.size(); ++k)
    weights[static_cast<std::size_t>(first) + k] += factor * own[k] / kt2;
}

Eigen::VectorXd KtNodes::at(double kt2) const {
  Eigen::VectorXd weights = Eigen::VectorXd::Zero(size());
  add_at(kt2, 1, weights.data());
  return weights;
}

// The integral runs over the smaller of the two vectors, whose peak at zero the nodes resolve. The other is
// then near the sum, where its density is smooth. A smooth weight parts the two cases, so that the
// trapezoidal rule is nearly exact, in ln kt² and in the angle.
Eigen::MatrixXd KtNodes::sum_of_two(double kt2) const {
  constexpr int kAngles = 24;
  static const Eigen::ArrayXd cosines =
      (std::numbers::pi / kAngles * Eigen::ArrayXd::LinSpaced(kAngles, 0.5, kAngles - 0.5)).cos();
  Eigen::MatrixXd half = Eigen::MatrixXd::Zero(size(), size());
  for (Eigen::Index j = 0; j < size(); ++j) {
    const double weight = step_ / (j == 0 ? -std::expm1(-step_) : 1) / kAngles;
    const double cross = 2 * std::sqrt(kt2 * kt2_[j]);
    for (const double cosine : cosines) {
      const double other = kt2 + kt2_[j] - cross * cosine;
      const double ratio = kt2_[j] / other;
      add_at(other, weight / (1 + ratio * ratio * ratio), half.col(j).data());
    }
  }
  return half + half.transpose();
}

Eigen::VectorXd KtNodes::gaussian(double width2) const {
  const Eigen::ArrayXd ratio = kt2_.array() / width2;
  return ratio * (-ratio.min(200)).exp();
}

}  // namespace ccfm
