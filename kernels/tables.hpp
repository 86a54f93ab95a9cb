// Functions and axes as the step looks them up. src/tables/store.hpp makes them.
#pragma once

#include "kernels/checks.hpp"

namespace ccfm::kernels {

/// A function, linear between evenly spaced nodes and constant beyond them.
struct Table {
  const Segment<float>* segments = nullptr;
  float scale = 0;   ///< Segments per unit of the argument.
  float offset = 0;  ///< The position, in segments, of argument 0.
  float last = 0;    ///< The index of the last node.

  template <class Real>
  CCFM_INLINE Real operator()(const Real& argument) const {
    const Real position = min(max(mul_add(argument, scale, offset), 0.0F), last);
    const auto index = to_word(position);
    CCFM_EXPECT(WordOf<Real>(static_cast<std::uint32_t>(last) + 1) > index);
    const auto segment = gather(segments, index);
    return mul_add(segment.slope, position - to_real(index), segment.value);
  }
};

/// A function of two arguments, bilinear between evenly spaced nodes. The first argument's begin at 0.
struct Surface {
  Table rows;  ///< One after another, of the number of the node.
  float row_scale = 0, last_row = 0;
  float scale = 0, offset = 0, last = 0;

  template <class Real>
  CCFM_INLINE Real operator()(const Real& first, const Real& second) const {
    const Real across = min(first * row_scale, last_row);
    const Real row = to_real(to_word(across));
    const Real node = mul_add(row, last + 1, min(max(mul_add(second, scale, offset), 0.0F), last));
    const Real here = rows(node);
    return mul_add(rows(node + (last + 1)) - here, across - row, here);
  }
};

/// A smooth function, in so few cubic pieces that it needs no gather. It is constant beyond them.
struct Spline {
  static constexpr std::uint32_t kPieces = 32;
  const float* terms = nullptr;  ///< [power][piece]
  float scale = 0;               ///< Pieces per unit of the argument, which begins at 0.

  template <class Real>
  CCFM_INLINE Real operator()(const Real& argument) const {
    const Real position = min(max(argument * scale, 0.0F), kPieces - 1e-4F);
    const auto piece = to_word(position);
    const Real t = position - to_real(piece);
    const auto term = [&](std::uint32_t power) CCFM_LAMBDA {
      return pick(ShortArray<float>{terms + power * kPieces, kPieces}, piece);
    };
    return mul_add(mul_add(mul_add(term(3), t, term(2)), t, term(1)), t, term(0));
  }
};

/// Rising edges. If they are even, apart from a few zones in which they are finer, no table is read.
/// Otherwise a guide leads to within a few edges.
struct Axis {
  struct Zone {
    float begin = 0, end = 0;
    float scale = 0;  ///< Is added to the axis's own.
  };
  static constexpr int kMostZones = 6;
  ShortArray<std::uint32_t> guide;
  ShortArray<float> edges;  ///< Followed by infinity.
  float scale = 0;
  float offset = 0;
  float last = 0;
  Zone zones[kMostZones] = {};
  int zone_count = 0;
  bool by_root = false;  ///< The guide is even in sqrt(-value), for edges that crowd below 0.
  int refinements = 0;   ///< The most edges in one cell of the guide, or 0 if there is none.

  /// The number of edges at or below `value`.
  template <class Real>
  CCFM_INLINE WordOf<Real> count(const Real& value) const {
    Real position = mul_add(by_root ? sqrt(max(-value, 0.0F)) : value, scale, offset);
    for (int i = 0; i < zone_count; ++i)
      position = mul_add(min(max(value, zones[i].begin), zones[i].end), zones[i].scale, position);
    auto index = to_word(min(max(position, 0.0F), last));
    if (refinements > 0) index = pick(guide, index);
    for (int i = 0; i < refinements; ++i) {
      CCFM_EXPECT(WordOf<Real>(edges.size) > index);
      index = index + select(value >= pick(edges, index), 1U, 0U);
    }
    return index;
  }
};

}  // namespace ccfm::kernels
