#include "results/inner_bins.hpp"

#include "results/batch_estimate.hpp"

namespace ccfm {
namespace {

/// Copies one row of x, with `width` numbers for each bin.
template <class T>
void copy_row(const std::vector<T>& from, std::size_t first, std::vector<T>& to, std::size_t place,
              std::size_t nx, std::size_t width = 1) {
  if (!to.empty()) std::copy_n(&from[first * width], nx * width, &to[place * width]);
}

/// One bin of the outer grid, from the inner rows `first` to `last`, included.
void pool_bin(const Species& fine, const Axes& inner, std::size_t ip, std::size_t first, std::size_t last,
              std::size_t ix, Species& species, const Axes& outer, std::size_t row) {
  double weight = 0;
  PerBatch spread{};
  for (std::size_t part = first; part <= last; ++part) {
    const double own = fine.value[inner.index(ip, part - 1, ix)] * inner.ln_kt2_width(part - 1);
    const float* deviations = &fine.deviations[inner.row_index(ip, part, ix) * kBatches];
    weight += own;
    for (std::size_t batch = 0; batch < kBatches; ++batch) spread[batch] += own * deviations[batch];
  }
  if (weight == 0) return;
  const std::size_t bin = outer.index(ip, row - 1, ix);
  species.value[bin] = weight / outer.ln_kt2_width(row - 1);
  species.error[bin] = std::sqrt(std::inner_product(spread.begin(), spread.end(), spread.begin(), 0.0)) /
                       outer.ln_kt2_width(row - 1);
  for (std::size_t batch = 0; batch < kBatches && !species.deviations.empty(); ++batch)
    species.deviations[outer.row_index(ip, row, ix) * kBatches + batch] =
        static_cast<float>(spread[batch] / weight);
}

}  // namespace

std::vector<std::size_t> split_rows(const Axes& inner, const Axes& outer) {
  const std::vector<std::size_t> owners = outer_rows(inner, outer);
  std::vector<std::size_t> rows;
  for (std::size_t row = 1; row + 1 < owners.size(); ++row) {
    if (owners[row] != owners[row - 1] && owners[row] != owners[row + 1]) continue;
    while (!rows.empty() && rows.back() + 1 < row) rows.push_back(rows.back() + 1);
    rows.push_back(row);
  }
  return rows;
}

Species pooled(Species fine, const Axes& inner, const Axes& outer, bool with_deviations) {
  const std::vector<std::size_t> split = split_rows(inner, outer);
  if (split.empty()) return fine;
  const std::vector<std::size_t> owners = outer_rows(inner, outer);
  const std::size_t nx = outer.nx();
  Species species = blank_species(fine.parton, outer, with_deviations);
  species.beyond = std::move(fine.beyond);
  species.inner_value.resize(outer.np() * split.size() * nx);
  if (with_deviations) species.inner_deviations.resize(species.inner_value.size() * kBatches);
  for (std::size_t ip = 0; ip < outer.np(); ++ip) {
    for (std::size_t first = 0, last = 0; first < inner.rows(); first = ++last) {
      const std::size_t row = owners[first];
      while (last + 1 < inner.rows() && owners[last + 1] == row) ++last;
      for (std::size_t ix = 0; ix < nx && last > first; ++ix)
        pool_bin(fine, inner, ip, first, last, ix, species, outer, row);
      if (last > first) continue;
      copy_row(fine.deviations, inner.row_index(ip, first, 0), species.deviations,
               outer.row_index(ip, row, 0), nx, kBatches);
      if (row == 0 || row > outer.nkt()) continue;
      copy_row(fine.value, inner.index(ip, first - 1, 0), species.value, outer.index(ip, row - 1, 0), nx);
      copy_row(fine.error, inner.index(ip, first - 1, 0), species.error, outer.index(ip, row - 1, 0), nx);
    }
    const std::size_t zone = split.size() * nx;
    copy_row(fine.value, inner.index(ip, split.front() - 1, 0), species.inner_value, ip * zone, zone);
    copy_row(fine.deviations, inner.row_index(ip, split.front(), 0), species.inner_deviations, ip * zone,
             zone, kBatches);
  }
  return species;
}

Species refined(const Species& species, const Axes& inner, const Axes& outer) {
  const std::vector<std::size_t> split = split_rows(inner, outer);
  const std::vector<std::size_t> owners = outer_rows(inner, outer);
  const std::size_t nx = outer.nx();
  const std::size_t zone = split.size() * nx;
  Species fine = blank_species(species.parton, inner, !species.inner_deviations.empty());
  fine.beyond = species.beyond;
  for (std::size_t ip = 0; ip < outer.np(); ++ip) {
    for (std::size_t row = 0; row < inner.rows(); ++row) {
      copy_row(species.deviations, outer.row_index(ip, owners[row], 0), fine.deviations,
               inner.row_index(ip, row, 0), nx, kBatches);
      if (row > 0 && row <= inner.nkt())
        copy_row(species.value, outer.index(ip, owners[row] - 1, 0), fine.value, inner.index(ip, row - 1, 0),
                 nx);
    }
    copy_row(species.inner_value, ip * zone, fine.value, inner.index(ip, split.front() - 1, 0), zone);
    copy_row(species.inner_deviations, ip * zone, fine.deviations, inner.row_index(ip, split.front(), 0),
             zone, kBatches);
  }
  for (std::size_t bin = 0; bin < inner.bins(); ++bin) {
    const auto [ip, ik, ix] = inner.place(bin);
    const std::size_t own = outer.index(ip, owners[ik + 1] - 1, ix);
    if (species.value[own] != 0)
      fine.error[bin] = species.error[own] * std::abs(fine.value[bin] / species.value[own]);
  }
  return fine;
}

}  // namespace ccfm
