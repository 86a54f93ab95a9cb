#pragma once

#include "convolution/kernel_moments.hpp"
#include "convolution/node_basis.hpp"
#include "physics/start.hpp"

namespace ccfm {

/// Folds a kernel at fixed points, fast enough for the inner loop of a fit.
///
/// The starting distribution is represented by its values at about 140 nodes in x. Each point is a fixed
/// linear combination of those, and so is the momentum that normalisation divides by.
class PointFold {
 public:
  /// Throws if a point lies outside the grid. `poll` is called every few milliseconds, and may throw too.
  PointFold(const KernelMoments& kernel, Parton parton, std::span<const Point> points,
            const std::function<void()>& poll = {});

  [[nodiscard]] std::size_t size() const { return points_.size(); }

  /// xA at the points, for the start `input`.
  void evaluate(const XFunction& input, std::span<double> values) const;

  /// A number and its derivatives by A1 ... A6, padded for vector instructions.
  using Jet = std::array<double, 8>;

  /// The same for a start with derivatives. `gradients` is [point][A1 ... A6], or empty.
  void evaluate(const std::function<Jet(double x)>& input, std::span<double> values,
                std::span<double> gradients) const;

 private:
  /// Weights of the nodes from x = 1 down. Those beyond the end are zero.
  using Combination = std::vector<double>;

  struct Prepared {
    Combination density;
    std::size_t slice;  ///< The normalisation is interpolated between this slice and the next.
    double next_share;
  };

  void prepare_normalisation(const KernelMoments& kernel, const NodeBasis& basis,
                             std::vector<double>& scales);

  std::vector<double> nodes_;
  std::vector<Prepared> points_;
  std::vector<Combination> carried_;  ///< The momentum or number at each slice. Empty without normalisation.
  Combination started_;               ///< The momentum at the start.
  double valence_number_ = 0;
};

}  // namespace ccfm
