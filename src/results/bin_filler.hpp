// Fills a species on the grid's own bins and on the inner grid at once.
#pragma once

#include "results/batch_estimate.hpp"

namespace ccfm {

class BinFiller {
 public:
  /// There is a divisor for each inner slice.
  BinFiller(Axes inner, Axes outer, std::vector<Divisor> divisors, const Selection& selection);

  [[nodiscard]] const Axes& inner() const { return inner_; }
  [[nodiscard]] const Axes& outer() const { return outer_; }

  /// A species whose arrays are all zero.
  [[nodiscard]] Species blank(Parton parton) const;

  /// Whether an inner slice goes into any bins.
  [[nodiscard]] bool wants_slice(std::size_t ip) const { return has_inner_grid_ || outer_slice_[ip]; }

  /// The first of the inner rows that make up an outer one, and their number.
  [[nodiscard]] std::size_t first_part(std::size_t row) const { return first_parts_[row]; }
  [[nodiscard]] std::size_t parts(std::size_t row) const { return first_parts_[row + 1] - first_parts_[row]; }

  /// Takes the sums of those inner rows, at the inner slice `ip`. Threads may fill different bins at once.
  void fill(Species& species, std::size_t ip, std::size_t row, std::size_t ix,
            std::span<const PerBatch> parts) const;

 private:
  Axes inner_, outer_;
  bool has_inner_grid_, with_deviations_;
  std::vector<Divisor> divisors_;
  std::vector<std::size_t> first_parts_;
  std::vector<std::optional<std::size_t>> outer_slice_;  ///< For each inner one.
};

}  // namespace ccfm
