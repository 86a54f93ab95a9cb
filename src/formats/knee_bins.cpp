#include "formats/knee_bins.hpp"

namespace ccfm {
namespace {

/// The first row of `inner` that shares an outer row with another, and the one after the last.
std::pair<std::size_t, std::size_t> divided_rows(const Axes& inner, const Axes& outer) {
  const std::vector<std::size_t> owners = outer_rows(inner, outer);
  return {std::adjacent_find(owners.begin(), owners.end()) - owners.begin(),
          owners.rend() - std::adjacent_find(owners.rbegin(), owners.rend())};
}

}  // namespace

hdf5::Shape knee_shape(const Axes& inner, const Axes& outer) {
  const auto [first, end] = divided_rows(inner, outer);
  return {outer.np(), end - first, outer.nx()};
}

Bins with_knee_bins(const Bins& bins, const Axes& inner, const Axes& outer, const std::vector<double>& values,
                    const std::vector<float>& deviations) {
  const auto [first, end] = divided_rows(inner, outer);
  const std::vector<std::size_t> owners = outer_rows(inner, outer);
  Bins fine = blank_bins(inner, !deviations.empty());
  fine.beyond = bins.beyond;
  for (std::size_t i = 0; i < inner.np() * inner.rows() * inner.nx(); ++i) {
    const std::size_t ip = i / inner.nx() / inner.rows();
    const std::size_t row = i / inner.nx() % inner.rows();
    const std::size_t ix = i % inner.nx();
    const bool at_knee = row >= first && row < end;
    const std::size_t stored = (ip * (end - first) + row - first) * inner.nx() + ix;
    if (!deviations.empty()) {
      const float* from = at_knee ? &deviations[stored * kBatches]
                                  : &bins.deviations[outer.row_index(ip, owners[row], ix) * kBatches];
      std::copy_n(from, kBatches, &fine.deviations[i * kBatches]);
    }
    if (row == 0 || row > inner.nkt()) continue;
    const std::size_t bin = inner.index(ip, row - 1, ix);
    const std::size_t owner = outer.index(ip, owners[row] - 1, ix);
    fine.value[bin] = at_knee ? values[stored] : bins.value[owner];
    if (bins.value[owner] != 0)
      fine.error[bin] = bins.error[owner] * std::abs(fine.value[bin] / bins.value[owner]);
  }
  return fine;
}

}  // namespace ccfm
