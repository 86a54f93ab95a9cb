// The right side of equation (22) of docs/physics.md, as matrices on the nodes in x.
#pragma once

#include <Eigen/Core>

#include "collinear/x_grid.hpp"
#include "host/reference_dglap.hpp"
#include "physics/exact_coupling.hpp"

namespace ccfm {

/// Each gives the change of a density per unit of ln q², with the loss on its diagonal.
struct RateMatrices {
  int flavours = 0;
  Eigen::MatrixXd gluon_from_gluon, gluon_from_quarks;
  Eigen::MatrixXd sea_from_gluon, sea_from_quarks;  ///< Into q + qbar of each active flavour.
  Eigen::MatrixXd sum, difference;                  ///< q + qbar and q - qbar, each from itself.
  Eigen::MatrixXd asymmetry;  ///< Into q - qbar of each active flavour, from their sum. Empty below NNLO.
};

class RateMaker {
 public:
  /// `grid` must outlive it.
  RateMaker(const EvolutionSettings& evolution, const XGrid& grid);

  /// The number of flavours is an argument, since at a mass it depends on the side.
  RateMatrices operator()(double q, int flavours);

  /// The changes of equation (27), at the mass of a flavour. The sea goes into that flavour alone.
  RateMatrices step_of(int flavour);

 private:
  /// z y P(z) for each of the matrices, and then for the loss of a gluon and of a quark. The size is even.
  using Rates = Eigen::Array<double, 10, 1>;

  [[nodiscard]] Rates combined(std::size_t node, const reference::Dglap& p, int flavours) const;
  [[nodiscard]] RateMatrices matrices(double q, int flavours, const std::vector<double>& kinks) const;
  void tabulate_orders(int flavours);
  void tabulate_rates(double q);
  [[nodiscard]] Rates rates_at(double v) const;

  EvolutionSettings evolution_;
  ExactCoupling coupling_;
  const XGrid& grid_;
  int flavours_ = 0;
  // These tables are even in v = ln(y/z).
  std::vector<double> y_, z_;
  std::vector<std::array<Rates, 3>> orders_;  ///< The factors of a, a² and a³, for flavours_.
  std::vector<Rates> rates_;
};

}  // namespace ccfm
