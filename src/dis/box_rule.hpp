// The integrals of the box over z and kt², as a rule that acts on the kt bins of a gluon.
#pragma once

#include <vector>

#include "dis/observable.hpp"

namespace ccfm {

/// A structure function is the sum, over the nodes with z > x and over their rows, of the entry times alpha_s
/// times the gluon's integral over that row's kt², at x/z.
struct BoxNode {
  double z = 0;
  std::vector<Polarised> rows;  ///< Below the kt bins, the bins, and above them. Those left out are zero.
  Polarised variation_below;    ///< How much the coefficient varies inside the first row.
  std::vector<Polarised> moments{};  ///< For each bin, its first moment in ln kt² about the middle.
};

/// An estimate of what a node misses because the gluon's shape inside the kt bins is not known. `gluon` has
/// its integral over each row, and `widths` those of the bins in ln kt².
double error_inside_bins(const BoxNode& node, const Polarised& mixture, const std::vector<double>& gluon,
                         const std::vector<double>& widths);

/// Points that share a rule.
struct BoxKey {
  double q2 = 0;
  Flavours flavours{};
  bool large_x = false;  ///< The end of the range in z then matters, and needs finer steps.

  BoxKey(Observable observable, const DisPoint& point)
      : q2(point.q2), flavours(flavours_of(observable)), large_x(point.x > 0.02) {}
  auto operator<=>(const BoxKey&) const = default;
};

/// The nodes that serve every x from `x_min` up. They do not otherwise depend on it.
std::vector<BoxNode> box_rule(const BoxKey& key, double x_min, const QuarkMasses& masses,
                              const std::vector<double>& kt2_edges);

}  // namespace ccfm
