// The weight windows, from a rough solution of the adjoint equation. It draws no random numbers, and does not
// depend on the back end.
//
// It follows the forward-weighted adjoint method (FW-CADIS): solve roughly for the density, give each cell a
// score of 1 over it, and take a chain's expected future score as its importance. A poor solution costs
// time, never correctness.
#pragma once

#include "physics/cascade.hpp"
#include "tables/transitions.hpp"

namespace ccfm {

class AdjointSolution {
 public:
  AdjointSolution(const Cascade& cascade, const kernels::Physics& physics);

  [[nodiscard]] const CoarseGrid& grid() const { return grid_; }

  /// In the layout of kernels::Windows::cells. For an average source chain, weight times importance is 1.
  [[nodiscard]] std::vector<std::uint32_t> window_cells() const;

  /// The importance at the start, averaged over the source's kt at one ln x, or over its x at one ln k.
  [[nodiscard]] double importance_of_start_x(double ln_x) const;
  [[nodiscard]] double importance_of_start_kt(double ln_k) const;

  /// The value of kernels::Windows::large_x_boost.
  [[nodiscard]] double large_x_boost(double ln_x) const;

  /// The weight that the window asks of a chain at its front, without kernels::kWeightScale.
  [[nodiscard]] double weight(int species, double ln_x, double ln_k, int front) const;

 private:
  struct Window {
    float importance = 0;
    std::uint32_t guide = 0;
  };

  [[nodiscard]] std::size_t index(int front, int interval, int state, int x) const;
  [[nodiscard]] double start_importance(int state, int x) const;
  void place_source();
  /// For the intervals from `lowest` up. No chain is in those below.
  void set_windows(int front, int lowest, const CoarseField& expected, const std::vector<Link>& hard);

  Cascade cascade_;
  double unit_;
  CoarseGrid grid_;
  int start_interval_;
  CoarseField start_;  ///< The source's weight, for each state.
  /// What lies ahead of a chain at the last front that was set.
  CoarseField made_at_front_, depth_at_front_;
  Profile start_x_{};  ///< Summed over the states.
  std::vector<Window> windows_;
};

}  // namespace ccfm
