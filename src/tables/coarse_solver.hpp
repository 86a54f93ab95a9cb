// The second stage of the adjoint solution: the coarse evolution, solved forwards for the density and
// backwards for the importance.
//
// With first-crossing, a chain's future depends on its front, the highest interval that it has entered. The
// fronts are solved one after another, and each by Gauss-Seidel sweeps, since branchings lower the scale.
#pragma once

#include <functional>

#include "tables/transitions.hpp"

namespace ccfm {

/// Whether a branching never lowers the scale, so that only the sites at a front matter.
inline bool stays_at_front(const kernels::Physics& physics) {
  return physics.ordering == Ordering::one_loop && physics.scale_rule == ScaleRule::first_crossing;
}

class CoarseSolver {
 public:
  CoarseSolver(const CoarseGrid& grid, const kernels::Physics& physics, const std::vector<Link>& links);

  /// The weight that counts at each site, for a `start` that has a profile for each state.
  [[nodiscard]] CoarseField density(const CoarseField& start, int start_node) const;

  /// Given the score of a unit of weight that counts at each site, finds the expected future score of a chain
  /// at each site. Calls receive(front, field) for every front.
  void importance(const CoarseField& score,
                  const std::function<void(int, const CoarseField&)>& receive) const;

 private:
  /// value[site][x] = source[site][x] + the sum over the site's terms of gain * value[other][x + shift]
  struct Term {
    int other_site;
    int offset;  ///< Of value[other][shift].
    float gain;
  };
  using Equations = std::vector<std::vector<Term>>;
  class Values;

  CoarseGrid grid_;
  ScaleRule rule_;
  bool stays_at_front_;
  Equations forward_;  ///< With x reversed.
  Equations backward_;
};

}  // namespace ccfm
