#include "results/batch_estimate.hpp"

#include <algorithm>
#include <numeric>

namespace ccfm {

PerBatch chains_per_batch(const std::vector<ChainRange>& streams) {
  PerBatch chains{};
  for (const ChainRange& stream : streams) {
    for (std::uint32_t batch = 0; batch < kBatches; ++batch)
      chains[batch] += static_cast<double>(stream.serials(batch).count);
  }
  return chains;
}

Divisor::Divisor(const PerBatch& parts, double target, const PerBatch& chains) {
  const double total = total_of(parts);
  if (total <= 0) return;
  factor_ = target / total;
  for (std::size_t batch = 0; batch < kBatches; ++batch) shares_[batch] = parts[batch] / total;
  const auto used =
      static_cast<double>(std::count_if(chains.begin(), chains.end(), [](double n) { return n > 0; }));
  if (used > 1) bessel_ = std::sqrt(used / (used - 1));
}

void Divisor::fill(Bins& bins, const Axes& axes, std::size_t ip, std::size_t row, std::size_t ix,
                   const PerBatch& sums) const {
  const double total = total_of(sums);
  if (total == 0) return;
  PerBatch deviations{};
  const double inverse = 1 / total;
  for (std::size_t batch = 0; batch < kBatches; ++batch)
    deviations[batch] = bessel_ * (sums[batch] * inverse - shares_[batch]);
  if (bessel_ == 0) deviations[0] = 1;  // One batch says nothing about the error, so it is the whole value.
  if (!bins.deviations.empty()) {
    std::copy(deviations.begin(), deviations.end(), &bins.deviations[axes.row_index(ip, row, ix) * kBatches]);
  }

  const double per_ln_x = factor_ * total / axes.ln_x_width(ix);
  if (row == 0 || row > axes.nkt()) {
    bins.beyond[(2 * ip + (row == 0 ? 0 : 1)) * axes.nx() + ix] = per_ln_x;
    return;
  }
  const std::size_t bin = axes.index(ip, row - 1, ix);
  bins.value[bin] = per_ln_x / axes.ln_kt2_width(row - 1);
  bins.error[bin] = std::abs(bins.value[bin]) * error_of(deviations);
}

}  // namespace ccfm
