#pragma once

#include "kernels/scalar.hpp"

namespace ccfm::kernels {

/// `Bits` bits of a word, from bit `Shift` up.
template <int Shift, int Bits>
struct Field {
  static constexpr std::uint32_t kMax = (1U << Bits) - 1;
  static constexpr std::uint32_t kMask = kMax << Shift;

  template <class Word>
  static CCFM_INLINE Word get(const Word& word) {
    return (word >> Shift) & std::uint32_t{kMax};
  }
  template <class Word>
  static CCFM_INLINE Word put(const Word& value) {
    return value << Shift;
  }
};

// The fields of Chain::tag.
using HardRateField = Field<0, 4>;   ///< Guide: how often to try a hard branching.
using HardReachField = Field<4, 4>;  ///< Guide: how far down in z to aim it.
using SliceField = Field<8, 10>;     ///< The first slice in p at which the chain has yet to count.
using FrontField = Field<18, 5>;     ///< The window cell of the highest scale reached.
using SpeciesField = Field<23, 4>;   ///< Its place among the species of the scheme.
using FrozenField = Field<27, 1>;    ///< For launchers that mark a history which may not multiply.

constexpr std::uint32_t kMaxSpecies = SpeciesField::kMax + 1;

// The fields of Chain::count.
using CopiesField = Field<0, 4>;  ///< Further identical chains that this one stands for.
using DepthField = Field<4, 28>;  ///< Steps since the source.

/// A chain between two steps. The evolution is symmetric in azimuth, so the length of k is enough.
template <class Real>
struct Chain {
  Real ln_x, ln_k, ln_s;
  Real weight;  ///< Of either sign. 0 for a chain that has ended.
  WordOf<Real> tag;
  WordOf<Real> path;   ///< A hash of the choices that led here from the source. Third word of the counter.
  WordOf<Real> count;  ///< Fourth word of the counter.

  [[nodiscard]] CCFM_INLINE auto alive() const { return abs(weight) > 0.0F; }
  [[nodiscard]] CCFM_INLINE auto species() const { return SpeciesField::get(tag); }
  [[nodiscard]] CCFM_INLINE auto has_copies() const { return CopiesField::get(count) > 0U; }

  /// The chain that stands for the remaining copies, once this one has been taken.
  [[nodiscard]] CCFM_INLINE Chain next_copy() const {
    return {ln_x, ln_k, ln_s, weight, tag, path, count - 1U};
  }
};

}  // namespace ccfm::kernels
