// Values and errors from the sums of independent batches.
//
// A value is a ratio: a bin's sum over a divisor, which is the number of chains or, with normalisation, the
// slice's momentum. Its error comes from how far each batch departs from its share of the divisor.
#pragma once

#include <array>
#include <numeric>

#include "results/result.hpp"
#include "util/quadrature.hpp"

namespace ccfm {

using PerBatch = std::array<double, kBatches>;

inline double total_of(const PerBatch& sums) { return std::accumulate(sums.begin(), sums.end(), 0.0); }

/// The error of a sum of values, from the sum of their deviations.
inline double error_of(const PerBatch& deviations) {
  return std::sqrt(std::inner_product(deviations.begin(), deviations.end(), deviations.begin(), 0.0));
}

PerBatch chains_per_batch(const std::vector<ChainRange>& streams);

class Divisor {
 public:
  /// Scales sums so that the total of `parts` becomes `target`. `chains` tells which batches are in use.
  Divisor(const PerBatch& parts, double target, const PerBatch& chains);

  [[nodiscard]] double factor() const { return factor_; }

  /// Fills one bin from its sums. Row 0 is below the grid's kt bins, and the last row above.
  void fill(Bins& bins, const Axes& axes, std::size_t ip, std::size_t row, std::size_t ix,
            const PerBatch& sums) const;

 private:
  double factor_ = 0;
  double bessel_ = 0;  ///< sqrt(n / (n - 1)), or 0 for a single batch.
  PerBatch shares_{};
};

/// a + b u, the best straight line through a function of the position u in a tally bin. The sum of the
/// function over the bin's chains is then a * weight + b * moment.
struct TermWeights {
  double a = 0;
  double b = 0;

  /// Takes in the function's value at a node of a quadrature rule.
  void add(const QuadratureNode& node, double value) {
    const double slope = 12 * node.weight * value * (node.position - 0.5);
    a += node.weight * value - slope / 2;
    b += slope;
  }
};

/// The line for `f`, a function of ln x, in each x bin of a tally.
template <class Function>
std::vector<TermWeights> term_weights(const std::vector<double>& ln_x_edges, const Function& f) {
  std::vector<TermWeights> lines(ln_x_edges.size());
  for (std::size_t i = 0; i + 1 < ln_x_edges.size(); ++i) {
    for (const auto& node : gauss_rule<8>())
      lines[i].add(node, f(std::lerp(ln_x_edges[i], ln_x_edges[i + 1], node.position)));
  }
  lines.back().a = f(ln_x_edges.back());
  return lines;
}

}  // namespace ccfm
