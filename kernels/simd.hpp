// The number type of one CPU core: two Highway vectors side by side, with the operations of scalar.hpp.
//
// A step is one long chain of dependent instructions. Carrying two vectors through it at once gives the
// processor independent work to overlap.
#pragma once

#include <hwy/highway.h>

#include <concepts>

#include "kernels/scalar.hpp"

namespace ccfm::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using RealTag = hn::CappedTag<float, 16>;
using WordTag = hn::RebindToUnsigned<RealTag>;
using IndexTag = hn::RebindToSigned<RealTag>;

constexpr std::size_t kParts = 2;
constexpr std::size_t kPartLanes = hn::MaxLanes(RealTag());
constexpr std::size_t kLanes = kParts * kPartLanes;

// Runs statements for each part i. With a loop in their place, GCC keeps the parts in memory.
#define CCFM_PART(index, ...)          \
  {                                    \
    constexpr std::size_t i = (index); \
    __VA_ARGS__;                       \
  }
#define CCFM_EACH_PART(...) CCFM_PART(0, __VA_ARGS__) CCFM_PART(1, __VA_ARGS__)

/// The body of a function that returns `Type`, with `expression` as its part i.
#define CCFM_BY_PARTS(Type, expression)                          \
  {                                                              \
    Type result;                                                 \
    CCFM_EACH_PART(result.part[i] = (expression)) return result; \
  }

struct Mask {
  hn::Mask<RealTag> part[kParts];
};

struct Word {
  hn::Vec<WordTag> part[kParts];

  Word() = default;
  template <std::same_as<std::uint32_t> T>
  CCFM_INLINE Word(T value) {
    CCFM_EACH_PART(part[i] = hn::Set(WordTag(), value))
  }
};

struct Real {
  using Word = HWY_NAMESPACE::Word;
  using Mask = HWY_NAMESPACE::Mask;
  hn::Vec<RealTag> part[kParts];

  Real() = default;
  template <std::same_as<float> T>
  CCFM_INLINE Real(T value) {
    CCFM_EACH_PART(part[i] = hn::Set(RealTag(), value))
  }
};

/// Highway's own conversion also saturates, which takes four more instructions that no caller here needs.
CCFM_INLINE hn::Vec<WordTag> truncate(hn::Vec<RealTag> x) {
#if HWY_TARGET == HWY_AVX3
  return {_mm512_cvttps_epi32(x.raw)};
#elif HWY_TARGET == HWY_AVX2
  return {_mm256_cvttps_epi32(x.raw)};
#else
  return hn::BitCast(WordTag(), hn::ConvertTo(IndexTag(), x));
#endif
}

// clang-format off
CCFM_INLINE Mask operator&&(const Mask& a, const Mask& b) CCFM_BY_PARTS(Mask, hn::And(a.part[i], b.part[i]))
CCFM_INLINE Mask operator||(const Mask& a, const Mask& b) CCFM_BY_PARTS(Mask, hn::Or(a.part[i], b.part[i]))
CCFM_INLINE Mask operator!(const Mask& a) CCFM_BY_PARTS(Mask, hn::Not(a.part[i]))

CCFM_INLINE Real operator+(const Real& a, const Real& b) CCFM_BY_PARTS(Real, hn::Add(a.part[i], b.part[i]))
CCFM_INLINE Real operator-(const Real& a, const Real& b) CCFM_BY_PARTS(Real, hn::Sub(a.part[i], b.part[i]))
CCFM_INLINE Real operator*(const Real& a, const Real& b) CCFM_BY_PARTS(Real, hn::Mul(a.part[i], b.part[i]))
CCFM_INLINE Real operator/(const Real& a, const Real& b) CCFM_BY_PARTS(Real, hn::Div(a.part[i], b.part[i]))
CCFM_INLINE Real operator-(const Real& a) CCFM_BY_PARTS(Real, hn::Neg(a.part[i]))
CCFM_INLINE Mask operator<(const Real& a, const Real& b) CCFM_BY_PARTS(Mask, hn::Lt(a.part[i], b.part[i]))
CCFM_INLINE Mask operator>(const Real& a, const Real& b) CCFM_BY_PARTS(Mask, hn::Gt(a.part[i], b.part[i]))
CCFM_INLINE Mask operator>=(const Real& a, const Real& b) CCFM_BY_PARTS(Mask, hn::Ge(a.part[i], b.part[i]))
CCFM_INLINE Real min(const Real& a, const Real& b) CCFM_BY_PARTS(Real, hn::Min(a.part[i], b.part[i]))
CCFM_INLINE Real max(const Real& a, const Real& b) CCFM_BY_PARTS(Real, hn::Max(a.part[i], b.part[i]))
CCFM_INLINE Real mul_add(const Real& a, const Real& b, const Real& c)
    CCFM_BY_PARTS(Real, hn::MulAdd(a.part[i], b.part[i], c.part[i]))
CCFM_INLINE Real abs(const Real& a) CCFM_BY_PARTS(Real, hn::Abs(a.part[i]))
CCFM_INLINE Real sqrt(const Real& a) CCFM_BY_PARTS(Real, hn::Sqrt(a.part[i]))

CCFM_INLINE Word operator+(const Word& a, const Word& b) CCFM_BY_PARTS(Word, hn::Add(a.part[i], b.part[i]))
CCFM_INLINE Word operator-(const Word& a, const Word& b) CCFM_BY_PARTS(Word, hn::Sub(a.part[i], b.part[i]))
CCFM_INLINE Word operator*(const Word& a, const Word& b) CCFM_BY_PARTS(Word, hn::Mul(a.part[i], b.part[i]))
CCFM_INLINE Word operator&(const Word& a, const Word& b) CCFM_BY_PARTS(Word, hn::And(a.part[i], b.part[i]))
CCFM_INLINE Word operator|(const Word& a, const Word& b) CCFM_BY_PARTS(Word, hn::Or(a.part[i], b.part[i]))
CCFM_INLINE Word operator^(const Word& a, const Word& b) CCFM_BY_PARTS(Word, hn::Xor(a.part[i], b.part[i]))
CCFM_INLINE Word operator<<(const Word& a, int bits) CCFM_BY_PARTS(Word, hn::ShiftLeftSame(a.part[i], bits))
CCFM_INLINE Word operator>>(const Word& a, int bits) CCFM_BY_PARTS(Word, hn::ShiftRightSame(a.part[i], bits))

/// For words below 2^31.
CCFM_INLINE Mask operator>(const Word& a, const Word& b)
    CCFM_BY_PARTS(Mask, hn::RebindMask(RealTag(), hn::Gt(hn::BitCast(IndexTag(), a.part[i]),
                                                         hn::BitCast(IndexTag(), b.part[i]))))
CCFM_INLINE Mask operator==(const Word& a, const Word& b)
    CCFM_BY_PARTS(Mask, hn::RebindMask(RealTag(), hn::Eq(a.part[i], b.part[i])))

CCFM_INLINE Real select(const Mask& mask, const Real& yes, const Real& no)
    CCFM_BY_PARTS(Real, hn::IfThenElse(mask.part[i], yes.part[i], no.part[i]))
CCFM_INLINE Word select(const Mask& mask, const Word& yes, const Word& no)
    CCFM_BY_PARTS(Word, hn::IfThenElse(hn::RebindMask(WordTag(), mask.part[i]), yes.part[i], no.part[i]))

CCFM_INLINE Word to_word(const Real& x) CCFM_BY_PARTS(Word, truncate(x.part[i]))
CCFM_INLINE Real to_real(const Word& word)
    CCFM_BY_PARTS(Real, hn::ConvertTo(RealTag(), hn::BitCast(IndexTag(), word.part[i])))
CCFM_INLINE Real as_real(const Word& word) CCFM_BY_PARTS(Real, hn::BitCast(RealTag(), word.part[i]))
CCFM_INLINE Word as_word(const Real& x) CCFM_BY_PARTS(Word, hn::BitCast(WordTag(), x.part[i]))
CCFM_INLINE Word shift_right_signed(const Word& a, int bits)
    CCFM_BY_PARTS(Word, hn::BitCast(WordTag(), hn::ShiftRightSame(hn::BitCast(IndexTag(), a.part[i]), bits)))

CCFM_INLINE Word load(const std::uint32_t* from) CCFM_BY_PARTS(Word, hn::LoadU(WordTag(), from + i * kPartLanes))
CCFM_INLINE Word lane_numbers() CCFM_BY_PARTS(Word, hn::Iota(WordTag(), static_cast<std::uint32_t>(i * kPartLanes)))
CCFM_INLINE Word gather(const std::uint32_t* table, const Word& index)
    CCFM_BY_PARTS(Word, hn::GatherIndex(WordTag(), table, hn::BitCast(IndexTag(), index.part[i])))
CCFM_INLINE Real gather(const float* table, const Word& index)
    CCFM_BY_PARTS(Real, hn::GatherIndex(RealTag(), table, hn::BitCast(IndexTag(), index.part[i])))

CCFM_INLINE Segment<Real> gather(const Segment<float>* table, const Word& index) {
  const Word twice = index + index;
  return {gather(&table->value, twice), gather(&table->slope, twice)};
}

CCFM_INLINE void store(const Word& word, std::uint32_t* to) {
  CCFM_EACH_PART(hn::StoreU(word.part[i], WordTag(), to + i * kPartLanes))
}

CCFM_INLINE bool any(const Mask& mask) {
  auto all = mask.part[0];
  CCFM_EACH_PART(all = hn::Or(all, mask.part[i]))
  return !hn::AllFalse(RealTag(), all);
}

// clang-format on

/// A gather costs as much as forty other instructions, so a short array is permuted block by block instead.
CCFM_INLINE Word pick(const ShortArray<std::uint32_t>& array, const Word& index) {
  constexpr std::uint32_t kLongest = kPartLanes >= 16 ? 128 : (kPartLanes >= 8 ? 32 : 0);
  if (array.size > kLongest) return gather(array.items, index);
  const Word lane = index & static_cast<std::uint32_t>(kPartLanes - 1);
  const auto from_block = [&](std::uint32_t first)
      CCFM_BY_PARTS(Word, hn::TableLookupLanes(hn::LoadU(WordTag(), array.items + first),
                                               hn::IndicesFromVec(WordTag(), lane.part[i])));
  Word found = from_block(0);
  for (std::uint32_t first = kPartLanes; first < array.size; first += kPartLanes)
    found = select(index > first - 1, from_block(first), found);
  return found;
}

CCFM_INLINE Real pick(const ShortArray<float>& array, const Word& index) {
  return as_real(pick(
      ShortArray<std::uint32_t>{reinterpret_cast<const std::uint32_t*>(array.items), array.size}, index));
}

/// Appends the chosen lanes of each field to its column. Column c starts at `to + c * stride`, and needs
/// room for kLanes words. Returns the number of lanes chosen.
template <class... Fields>
CCFM_INLINE std::size_t append(const Mask& chosen, std::uint32_t* to, std::size_t stride,
                               const Fields&... fields) {
  std::size_t count = 0;
  CCFM_EACH_PART({
    const auto mask = hn::RebindMask(WordTag(), chosen.part[i]);
    const auto order = hn::IndicesFromVec(WordTag(), hn::Compress(hn::Iota(WordTag(), 0), mask));
    std::uint32_t* column = to + count;
    ((hn::StoreU(hn::TableLookupLanes(hn::BitCast(WordTag(), fields.part[i]), order), WordTag(), column),
      column += stride),
     ...);
    count += hn::CountTrue(WordTag(), mask);
  })
  return count;
}

}  // namespace ccfm::kernels::HWY_NAMESPACE
