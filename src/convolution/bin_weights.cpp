#include "convolution/bin_weights.hpp"

#include <bit>

#include "util/clones.hpp"

namespace ccfm {
namespace {

/// `terms` is [term][batch].
CCFM_FOR_EACH_PROCESSOR void weigh_terms(std::span<const float> weights, const float* terms, double unit,
                                         PerBatch& sums) {
  // GCC keeps a vector that is wider than the registers in memory, so the batches go eight at a time.
  constexpr std::size_t kWidth = 8;
  using Lanes = float __attribute__((vector_size(sizeof(float) * kWidth), aligned(sizeof(float)), may_alias));
  Lanes parts[kBatches / kWidth] = {};
  for (std::size_t term = 0; term < weights.size(); ++term) {
    const auto* batches = reinterpret_cast<const Lanes*>(terms + term * kBatches);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kBatches / kWidth; ++i) parts[i] += weights[term] * batches[i];
  }
  const auto sum = std::bit_cast<std::array<float, kBatches>>(parts);
  for (std::size_t batch = 0; batch < kBatches; ++batch) sums[batch] = unit * sum[batch];
}

}  // namespace

// A chain at xi puts the partons that start between low - ln xi and high - ln xi into the bin.
BinWeights::BinWeights(const std::vector<double>& ln_x_edges, const std::function<double(double)>& number,
                       double low, double high) {
  constexpr double kNegligible = 1e-18;  // Smaller weights would make denormal products, which are slow.
  const auto bins =
      term_weights(ln_x_edges, [&](double ln_xi) { return number(low - ln_xi) - number(high - ln_xi); });
  for (const TermWeights& bin : bins)
    unit_ = std::max({unit_, std::abs(bin.of_weight), std::abs(bin.of_moment)});
  for (const TermWeights& bin : bins) {
    for (const double weight : {bin.of_weight, bin.of_moment})
      weights_.push_back(std::abs(weight) > kNegligible * unit_ ? static_cast<float>(weight / unit_) : 0);
  }
  while (first_ < weights_.size() && weights_[first_] == 0) ++first_;
}

bool BinWeights::fold(const KernelTerms& terms, PerBatch& sums) const {
  const std::size_t first = std::max(first_, terms.first);
  if (terms.sums.empty() || first >= weights_.size()) return false;
  weigh_terms(std::span(weights_).subspan(first), &terms.sums[(first - terms.first) * kBatches],
              unit_ * terms.unit, sums);
  return true;
}

}  // namespace ccfm
