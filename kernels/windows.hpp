// Weight windows: roulette and splitting keep a chain's weight near 1 over its importance. Both leave the
// expected weight as it is.
#pragma once

#include "kernels/chain.hpp"
#include "kernels/model.hpp"

namespace ccfm::kernels {

// The window: limits on the size of a chain's weight times its importance.
constexpr float kRouletteBelow = 0.7F;  ///< Survivors are raised to this.
constexpr float kSplitAbove = 1.5F;     ///< A chain is split into copies of at most this.

template <class Real>
CCFM_INLINE auto clamped_cell(const Real& position, int cells) {
  return to_word(min(max(position, 0.0F), static_cast<float>(cells - 1)));
}

template <class Real>
CCFM_INLINE auto scale_cell(const Windows& windows, const Real& ln_q) {
  return clamped_cell(mul_add(sqrt(ln_q + float{Windows::kScaleShift}), windows.q_scale, windows.q_offset),
                      Windows::kScaleCells);
}

/// A chain that has yet to meet its window.
template <class Real>
struct Candidate {
  Chain<Real> chain;
  Real weighted_importance;
};

/// Looks up the importance of a chain whose scale is in cell `scale`, and writes the guide into its tag.
template <class Real>
CCFM_INLINE Candidate<Real> candidate(const Windows& windows, Chain<Real> chain, const WordOf<Real>& scale) {
  const auto x = clamped_cell(chain.ln_x * windows.x_scale, Windows::kXCells);
  const auto kt = clamped_cell(mul_add(chain.ln_k, windows.kt_scale, windows.kt_offset), Windows::kKtCells);
  constexpr std::uint32_t kScales = Windows::kScaleCells;
  const auto level =
      (windows.group_of(chain.species()) * kScales + FrontField::get(chain.tag)) * kScales + scale;
  CCFM_EXPECT(WordOf<Real>(windows.groups * kScales * kScales) > level);
  const auto cell = gather(
      windows.cells, (level * std::uint32_t{Windows::kKtCells} + kt) * std::uint32_t{Windows::kXCells} + x);
  chain.tag = chain.tag | (cell & (HardRateField::kMask | HardReachField::kMask));
  const Real weighted_importance = abs(chain.weight) * as_real(cell);
  return {chain, windows.large_x_boost.segments == nullptr
                     ? weighted_importance
                     : weighted_importance * windows.large_x_boost(chain.ln_x)};
}

template <class Real>
CCFM_INLINE Real survival_of(const Real& weighted_importance) {
  return min(weighted_importance * (1 / kRouletteBelow), 1.0F);
}

/// Keeps one of two chains, with a chance in proportion to weight times importance, and raises its weight to
/// match. `u` is the number that apply_window will get: the choice is even among the values that survive.
template <class Real>
CCFM_INLINE Candidate<Real> either(const Candidate<Real>& a, const Candidate<Real>& b, const Real& u) {
  const Real weighted_importance = a.weighted_importance + b.weighted_importance;
  const auto first = u * weighted_importance < survival_of(weighted_importance) * a.weighted_importance;
  const auto of = [&](auto Chain<Real>::*field)
                      CCFM_LAMBDA { return select(first, a.chain.*field, b.chain.*field); };
  const Real share = select(first, a.weighted_importance, b.weighted_importance) / weighted_importance;
  return {{of(&Chain<Real>::ln_x), of(&Chain<Real>::ln_k), of(&Chain<Real>::ln_s),
           select(share > 0.0F, of(&Chain<Real>::weight) / share, 0.0F), of(&Chain<Real>::tag),
           of(&Chain<Real>::path), of(&Chain<Real>::count)},
          weighted_importance};
}

/// Drops, keeps or splits. Where `frozen` is set, it never splits.
template <class Real>
CCFM_INLINE Chain<Real> apply_window(const Candidate<Real>& candidate, const Real& u,
                                     const MaskOf<Real>& frozen) {
  const Real survival = survival_of(candidate.weighted_importance);
  const auto further = select(
      frozen, 0U,
      to_word(min(candidate.weighted_importance * (1 / kSplitAbove), static_cast<float>(CopiesField::kMax))));
  Chain<Real> chain = candidate.chain;
  chain.weight = select(u < survival, chain.weight / (survival + to_real(further)), 0.0F);
  chain.count = chain.count | further;
  CCFM_EXPECT_WHERE(candidate.chain.alive(), is_finite(chain.weight));
  return chain;
}

}  // namespace ccfm::kernels
