// Sums over the chains of a tally, of any function of x. Normalisation and every fold rest on this one rule.
//
// A tally has two terms for each bin in ln x: the weight W of its chains, and their first moment M in the
// position u inside the bin. The linear density W + 12 (M - W/2) (u - 1/2) has both, and a Gauss rule
// integrates over that. A last "bin" holds the chains that are still at the top edge.
#pragma once

#include <cmath>
#include <vector>

#include "util/quadrature.hpp"

namespace ccfm {

/// Factors on the two terms of a bin.
struct TermWeights {
  double of_weight = 0;
  double of_moment = 0;

  [[nodiscard]] double operator()(double weight, double moment) const {
    return of_weight * weight + of_moment * moment;
  }
};

/// Calls visit(ln x, factors) for N nodes in the part of a bin that lies above `lowest`.
template <int N, class Visitor>
void for_each_node(const std::vector<double>& ln_x_edges, std::size_t bin, const Visitor& visit,
                   double lowest = -HUGE_VAL) {
  if (bin + 1 == ln_x_edges.size()) return visit(ln_x_edges.back(), TermWeights{1, 0});
  const double from = std::max(0.0, (lowest - ln_x_edges[bin]) / (ln_x_edges[bin + 1] - ln_x_edges[bin]));
  if (from >= 1) return;
  for (const QuadratureNode& node : gauss_rule<N>()) {
    const double u = from + (1 - from) * node.position;
    const double weight = (1 - from) * node.weight;
    visit(ln_x_edges[bin] + u * (ln_x_edges[bin + 1] - ln_x_edges[bin]),
          TermWeights{weight * (4 - 6 * u), weight * (12 * u - 6)});
  }
}

/// For each bin, the factors that give the sum of f(ln x) over its chains.
template <class Function>
std::vector<TermWeights> term_weights(const std::vector<double>& ln_x_edges, const Function& f) {
  std::vector<TermWeights> all(ln_x_edges.size());
  for (std::size_t bin = 0; bin < all.size(); ++bin) {
    for_each_node<8>(ln_x_edges, bin, [&](double ln_x, const TermWeights& node) {
      const double value = f(ln_x);
      all[bin] = {all[bin].of_weight + value * node.of_weight, all[bin].of_moment + value * node.of_moment};
    });
  }
  return all;
}

}  // namespace ccfm
