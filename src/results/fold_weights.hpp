// How the sums of a kernel, which are a weight and a first moment for each bin in x, make one bin of a fold.
#pragma once

#include "results/batch_estimate.hpp"

namespace ccfm {

/// What each term of the kernel adds to one x bin of the result, relative to `scale`.
struct FoldWeights {
  std::size_t first = 0;  ///< Terms before this lie below the bin.
  double scale = 0;
  std::vector<float> weights;

  /// `number` of ln x is the number of starting partons above that x. The bin is from `low` to `high`, in ln
  /// x.
  template <class Number>
  FoldWeights(const std::vector<double>& ln_x_edges, const Number& number, double low, double high) {
    const auto lines =
        term_weights(ln_x_edges, [&](double ln_xi) { return number(low - ln_xi) - number(high - ln_xi); });
    for (const TermWeights& line : lines) scale = std::max({scale, std::abs(line.a), std::abs(line.b)});
    for (const TermWeights& line : lines) {
      for (const double weight : {line.a, line.b})
        weights.push_back(std::abs(weight) > 1e-18 * scale ? static_cast<float>(weight / scale) : 0);
    }
    while (first < weights.size() && weights[first] == 0) ++first;
  }
};

/// Adds the fold of one row of a kernel to `total`. `sums` is [term][batch], from the term `first` on.
void add_fold(const FoldWeights& fold, std::size_t first, const float* sums, PerBatch& total);

}  // namespace ccfm
