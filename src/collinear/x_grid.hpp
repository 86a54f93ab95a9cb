// The nodes in x on which collinear densities live, and the rule for convolutions on them.
#pragma once

#include <array>
#include <span>
#include <vector>

namespace ccfm {

/// A function between the nodes is the polynomial through the nearest six.
struct NodeWeights {
  std::size_t first = 0;
  std::array<double, 6> weights{};

  [[nodiscard]] double of(std::span<const double> values) const {
    double sum = 0;
    for (std::size_t k = 0; k < weights.size(); ++k) sum += weights[k] * values[first + k];
    return sum;
  }
};

/// A node of an integral over z. Its variable is v = ln(y/z), with y = 1 - z, so that dz = z y dv.
struct ZNode {
  double v = 0;
  double dv = 0;
  NodeWeights at;  ///< Gives F(x/z).
};

/// The nodes and weights of an integral over v, on panels that end at each of the ascending `breaks`.
std::vector<std::array<double, 2>> rule_in_v(double from, double to, std::span<const double> breaks);

/// The nodes are even in ln(1/x) + 4 (1 - x) + 2 sqrt(1 - x). The first is x = 1, where every density is 0.
class XGrid {
 public:
  /// `spacing` is in that variable. The error of a solution falls as about its fifth power.
  XGrid(double x_min, double spacing);

  [[nodiscard]] std::size_t size() const { return x_.size(); }
  [[nodiscard]] const std::vector<double>& x() const { return x_; }
  [[nodiscard]] NodeWeights at(double x) const { return at_place(place_of(x)); }

  /// Replaces `nodes` by those of the integral of C(z) F(x/z), for v from `lowest` up to where z = x. C may
  /// have a pole at y = 0, a root at `lowest`, and kinks at the ascending `breaks`.
  void convolution(double x, double lowest, std::span<const double> breaks, std::vector<ZNode>& nodes) const;

 private:
  struct CellNode {
    double x, dx;
    NodeWeights at;
  };

  [[nodiscard]] double place_of(double x) const;
  [[nodiscard]] double x_at(double place) const;
  [[nodiscard]] NodeWeights at_place(double place) const;

  double spacing_;
  std::vector<double> x_;
  std::vector<std::array<CellNode, 2>> cells_;  ///< A Gauss rule between each node and the next.
};

}  // namespace ccfm
