// Weight windows: roulette and splitting keep a chain's weight near 1 over its importance. Both leave the
// expected weight as it is.
#pragma once

#include "kernels/chain.hpp"
#include "kernels/model.hpp"

namespace ccfm::kernels {

// Limits on the merit of a chain, its weight times its importance.
constexpr float kRouletteBelow = 0.7F;  ///< Survivors are raised to this.
constexpr float kMeritPerCopy = 1.5F;   ///< A chain is split into copies of at most this.

template <class Real>
CCFM_INLINE auto clamped_cell(const Real& position, int cells) {
  return to_word(min(max(position, 0.0F), static_cast<float>(cells - 1)));
}

template <class Real>
CCFM_INLINE auto scale_cell(const Windows& windows, const Real& ln_q) {
  return clamped_cell(mul_add(sqrt(ln_q + float{Windows::kScaleShift}), windows.q_scale, windows.q_offset),
                      Windows::kScaleCells);
}

/// The importance of a chain whose scale is in cell `scale`. Also writes the guide into its tag.
template <class Real>
CCFM_INLINE Real look_up(const Windows& windows, Chain<Real>& chain, const WordOf<Real>& scale) {
  const auto x = clamped_cell(chain.ln_x * windows.x_scale, Windows::kXCells);
  const auto kt = clamped_cell(mul_add(chain.ln_k, windows.kt_scale, windows.kt_offset), Windows::kKtCells);
  constexpr std::uint32_t kScales = Windows::kScaleCells;
  const auto level = (QuarkField::get(chain.tag) * kScales + FrontField::get(chain.tag)) * kScales + scale;
  const auto cell = gather(
      windows.cells, (level * std::uint32_t{Windows::kKtCells} + kt) * std::uint32_t{Windows::kXCells} + x);
  chain.tag = chain.tag | (cell & (HardRateField::kMask | HardReachField::kMask));
  return windows.large_x_boost.segments == nullptr ? as_real(cell)
                                                   : as_real(cell) * windows.large_x_boost(chain.ln_x);
}

template <class Real>
CCFM_INLINE void apply_window(Chain<Real>& chain, const Real& merit, const Real& u) {
  const Real survival = min(merit * (1 / kRouletteBelow), 1.0F);
  const auto further = to_word(min(merit * (1 / kMeritPerCopy), static_cast<float>(CopiesField::kMax)));
  chain.weight = select(u < survival, chain.weight / (survival + to_real(further)), 0.0F);
  chain.count = chain.count | further;
}

}  // namespace ccfm::kernels
