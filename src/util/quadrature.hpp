#pragma once

#include <array>

namespace ccfm {

struct QuadratureNode {
  double position;  ///< In (0, 1).
  double weight;    ///< The weights add up to 1.
};

/// The Gauss-Legendre rule of N points. N is 2, 4 or 8.
template <int N>
const std::array<QuadratureNode, N>& gauss_rule();

/// The integral of f from a to b, by the N-point rule on each of `panels` equal parts.
template <int N = 8, class Function>
double integrate(const Function& f, double a, double b, int panels = 1) {
  const double width = (b - a) / panels;
  double sum = 0;
  for (int panel = 0; panel < panels; ++panel) {
    for (const auto& node : gauss_rule<N>()) sum += node.weight * f(a + (panel + node.position) * width);
  }
  return sum * width;
}

}  // namespace ccfm
