// The predictions of one kernel, as a linear function of the starting distribution.
#pragma once

#include "density/fold.hpp"
#include "density/node_basis.hpp"
#include "dis/box_rule.hpp"
#include "fit/kernels.hpp"

namespace ccfm {

/// The batches of a kernel are pooled into this many independent groups, whose scatter is its noise.
constexpr std::size_t kGroups = 8;
using PerGroup = std::array<float, kGroups>;

struct Target {
  double x = 0;
  Polarised mixture;
  std::size_t index = 0;  ///< Among all the points.
};

/// The points that share a rule.
struct TargetGroup {
  double q2 = 0;
  std::vector<BoxNode> rule;
  std::vector<Target> targets;
};

/// [point][node of the basis]: the prediction for a start that is 1 at that node and 0 at the others.
using Response = std::vector<PerGroup>;

/// Normalisation depends on the start only through the little momentum that leaves the grid. It is taken for
/// `start`. `coupling` is the factor of a node, from its scale.
Response response_of(const KernelMoments& kernel, const Cascade& start, const EvolutionSettings& evolution,
                     const std::function<double(double p)>& coupling, const std::vector<TargetGroup>& groups,
                     std::size_t points, const NodeBasis& basis, KernelSource& workers);

}  // namespace ccfm
