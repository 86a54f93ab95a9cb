#include "results/bin_filler.hpp"

namespace ccfm {

BinFiller::BinFiller(Axes inner, Axes outer, std::vector<Divisor> divisors, const Selection& selection)
    : inner_(std::move(inner)),
      outer_(std::move(outer)),
      has_inner_grid_(selection.with_inner_bins && inner_.bins() > outer_.bins()),
      with_deviations_(selection.with_deviations),
      divisors_(std::move(divisors)),
      outer_slice_(inner_.np()) {
  const std::vector<std::size_t> owners = outer_rows(inner_, outer_);
  for (std::size_t row = 0; row <= outer_.rows(); ++row)
    first_parts_.push_back(std::lower_bound(owners.begin(), owners.end(), row) - owners.begin());
  const std::vector<std::size_t> places = inner_slices(inner_, outer_);
  for (std::size_t ip = 0; ip < places.size(); ++ip) outer_slice_[places[ip]] = ip;
}

Species BinFiller::blank(Parton parton) const {
  Species species = blank_species(parton, outer_, with_deviations_);
  if (has_inner_grid_) species.inner = blank_bins(inner_, with_deviations_);
  return species;
}

void BinFiller::fill(Species& species, std::size_t ip, std::size_t row, std::size_t ix,
                     std::span<const PerBatch> parts) const {
  PerBatch whole{};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    if (has_inner_grid_) divisors_[ip].fill(species.inner, inner_, ip, first_parts_[row] + i, ix, parts[i]);
    for (std::size_t batch = 0; batch < kBatches; ++batch) whole[batch] += parts[i][batch];
  }
  if (outer_slice_[ip]) divisors_[ip].fill(species, outer_, *outer_slice_[ip], row, ix, whole);
}

}  // namespace ccfm
