// What a chain adds to the tallies.
#pragma once

#include "kernels/model.hpp"

namespace ccfm::kernels {

/// A chain counts in a run of slices. Its amounts are added at the first and subtracted after the last, and a
/// scan along p later fills the run.
template <class Real>
struct Deposit {
  WordOf<Real> begin, end;  ///< Cells.
  WordOf<Real> end_slice;   ///< If this is short of the run's end, the rest needs another deposit.

  Real weight;  ///< In tally units. Rounding it towards zero gives an unbiased integer.
  Real moment;  ///< The same, times the position inside the x bin.

  WordOf<Real> row, x;  ///< A row is a pair of a species and a kt bin.
};

/// The part of a run that lies in one stretch of slices. `dither` is uniform in (0, 1).
template <class Real>
CCFM_INLINE Deposit<Real> deposit(const TallyGrid& grid, const Real& ln_x, const Real& ln_k,
                                  const Real& weight, const WordOf<Real>& species, const WordOf<Real>& slice,
                                  const WordOf<Real>& end_slice, const Real& dither) {
  const auto stretch = pick(grid.stretches, slice);
  const auto stop = select(end_slice > (stretch & 1023U), stretch & 1023U, end_slice);

  const auto x = grid.ln_x.count(ln_x);
  const auto kt = grid.ln_k.count(ln_k);
  CCFM_EXPECT(WordOf<Real>(grid.nx) > x && WordOf<Real>(grid.nk) > kt && WordOf<Real>(grid.np + 1) > stop);
  const auto row = species * grid.nk + kt;
  const auto column = row * grid.nx + x;
  const Real position = min(max(mul_add(pick(grid.x_slopes, x), ln_x, pick(grid.x_offsets, x)), 0.0F), 1.0F);
  // The cap keeps the conversion to 64 bits defined. A launcher reports any amount that large as an overflow.
  const Real units = min(abs(weight) * gather(grid.per_weight, (stretch >> 10) + column), 0x1p62F);
  const Real sign = select(weight < 0.0F, -1.0F, 1.0F);
  const auto first = column * (grid.np + 1);
  return {first + slice,
          first + stop,
          stop,
          sign * (units + dither),
          sign * mul_add(units, position, dither),
          row,
          x};
}

}  // namespace ccfm::kernels
