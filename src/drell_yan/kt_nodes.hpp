// Sums of two transverse momenta, for distributions that are given at nodes in ln kt².
#pragma once

#include <Eigen/Core>

#include "settings/parameter.hpp"

namespace ccfm {

/// A distribution is its density per ln kt² at the nodes. Below them, its density per kt² is constant, and
/// above them zero.
class KtNodes {
 public:
  explicit KtNodes(const Range& kt2);

  [[nodiscard]] const Eigen::VectorXd& kt2() const { return kt2_; }
  [[nodiscard]] Eigen::Index size() const { return kt2_.size(); }

  /// The weights that give the density per kt² at a kt².
  [[nodiscard]] Eigen::VectorXd at(double kt2) const;

  /// The symmetric T for which a^T T b is the density per kt², at a kt², of the sum of two independent
  /// vectors.
  [[nodiscard]] Eigen::MatrixXd sum_of_two(double kt2) const;

  /// exp(-kt²/width2)/width2. The width must lie well above the first node.
  [[nodiscard]] Eigen::VectorXd gaussian(double width2) const;

 private:
  void add_at(double kt2, double factor, double* weights) const;

  double step_;
  Eigen::VectorXd kt2_;
};

}  // namespace ccfm
