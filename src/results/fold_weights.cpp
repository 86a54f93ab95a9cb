#include "results/fold_weights.hpp"

#include <bit>

#include "util/clones.hpp"

namespace ccfm {

CCFM_FOR_EACH_PROCESSOR void add_fold(const FoldWeights& fold, std::size_t first, const float* sums,
                                      PerBatch& total) {
  // GCC keeps a vector that is wider than the registers in memory, so the batches go eight at a time.
  constexpr std::size_t kWidth = 8;
  using Lanes = float __attribute__((vector_size(sizeof(float) * kWidth), aligned(sizeof(float)), may_alias));
  if (std::max(fold.first, first) >= fold.weights.size()) return;
  Lanes parts[kBatches / kWidth] = {};
  for (std::size_t term = std::max(fold.first, first); term < fold.weights.size(); ++term) {
    const auto* row = reinterpret_cast<const Lanes*>(sums + (term - first) * kBatches);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kBatches / kWidth; ++i) parts[i] += fold.weights[term] * row[i];
  }
  const auto sum = std::bit_cast<std::array<float, kBatches>>(parts);
  const double scale = fold.scale;
  for (std::size_t batch = 0; batch < kBatches; ++batch) total[batch] += scale * sum[batch];
}

}  // namespace ccfm
