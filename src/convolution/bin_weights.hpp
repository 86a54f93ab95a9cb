// How the terms of a kernel make one bin in x of a fold.
#pragma once

#include "convolution/kernel_moments.hpp"

namespace ccfm {

class BinWeights {
 public:
  /// `number` gives the number of starting partons above an ln x. The bin is from `low` to `high`, in ln x.
  BinWeights(const std::vector<double>& ln_x_edges, const std::function<double(double)>& number, double low,
             double high);

  /// Writes the fold for each batch. Returns false, and writes nothing, if no chain reaches the bin.
  bool fold(const KernelTerms& terms, PerBatch& sums) const;

 private:
  std::vector<float> weights_;  ///< For each term, in units of `unit_`.
  double unit_ = 0;
  std::size_t first_ = 0;  ///< The terms before this lie below the bin.
};

}  // namespace ccfm
