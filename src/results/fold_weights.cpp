#include "results/fold_weights.hpp"

#include "util/clones.hpp"

namespace ccfm {

CCFM_FOR_EACH_PROCESSOR void add_fold(const FoldWeights& fold, std::size_t first, const float* sums,
                                      PerBatch& total) {
  using Batches =
      float __attribute__((vector_size(sizeof(float) * kBatches), aligned(sizeof(float)), may_alias));
  if (std::max(fold.first, first) >= fold.weights.size()) return;
  Batches sum = {};
  for (std::size_t term = std::max(fold.first, first); term < fold.weights.size(); ++term)
    sum += fold.weights[term] * *reinterpret_cast<const Batches*>(sums + (term - first) * kBatches);
  for (std::size_t batch = 0; batch < kBatches; ++batch) total[batch] += fold.scale * sum[batch];
}

}  // namespace ccfm
