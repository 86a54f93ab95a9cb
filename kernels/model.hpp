// Flat views of everything that the step reads. src/tables/ owns the data.
//
// Momenta are in units of q0, and x is in units of the highest x that a chain can have.
#pragma once

#include <initializer_list>

#include "config/options.hpp"
#include "kernels/scalar.hpp"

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

/// Rising edges. Even spacing needs no memory access; otherwise a guide table leads to within a few edges.
struct Axis {
  const std::uint32_t* guide = nullptr;
  const float* edges = nullptr;  ///< Followed by infinity.
  float scale = 0;
  float offset = 0;
  float last = 0;
  int refinements = 0;  ///< The most edges in one cell of the guide, or 0 for even spacing.

  /// The number of edges at or below `value`.
  template <class Real>
  CCFM_INLINE WordOf<Real> count(const Real& value) const {
    auto index = to_word(min(max(mul_add(value, scale, offset), 0.0F), last));
    if (refinements > 0) index = gather(guide, index);
    for (int i = 0; i < refinements; ++i) index = index + select(value >= gather(edges, index), 1U, 0U);
    return index;
  }
};

/// The settings and tables of the branchings.
struct Physics {
  Scheme scheme{};  ///< `standard` for valence quarks in either scheme.
  Ordering ordering{};
  Splitting splitting{};
  HardScale hard_scale{};
  SoftScale soft_scale{};
  NonSudakovForm non_sudakov{};
  Constraint constraint{};
  ScaleRule scale_rule{};
  Sea sea{};
  bool valence = false;

  float ln_x_min = 0;
  float kt_cut2 = 0;
  float fixed_min_y = 0;  ///< 1 - z_max, or 0 for the limit q0/q.
  float ln_fixed_min_y = 0;
  float ln_pole = 0;     ///< Lambda.
  float ln_cutoff = 0;   ///< Of the non-Sudakov factor.
  float sea_factor = 0;  ///< 2 nf / (4 C_A)

  // The mean wait for a soft trial, in the exponent of `sudakov`: 1 over the largest y times rate of loss.
  float gluon_wait = 1;
  float quark_wait = 1;

  Table alpha_bar;        ///< Of ln mu.
  Table sudakov;          ///< Of ln q: the exponent of the Sudakov factor of soft trials.
  Table sudakov_inverse;  ///< ln q, of the root of that exponent.
  Table soft_cdf;         ///< Of ln qt: the integral of the soft proposal's coupling over ln qt.
  Table soft_cdf_inverse;
  Table soft_weight;  ///< updfevolv. Of ln q: ln q times the part of the soft weight that only q decides.
  Table gauss_tail;   ///< updfevolv. -ln erfc(v)
  Table gauss_tail_inverse;  ///< updfevolv. v, of the root of that.
};

template <class Real>
struct WeightedValue {
  Real value, weight;
};

/// A distribution that is drawn from a proposal. The weight, the density over the proposal's, averages to 1.
struct WeightedDistribution {
  Table quantile;  ///< The proposal's inverse CDF, on [0, 1].
  Table density;

  template <class Real>
  CCFM_INLINE WeightedValue<Real> operator()(const Real& u) const {
    const Real value = quantile(u);
    return {value,
            density(value) * gather(quantile.segments, to_word(u * quantile.scale)).slope * quantile.scale};
  }
};

/// The step holds weights times this. In the updfevolv scheme they can grow by 40 orders of magnitude, so
/// they start low in the range of a float.
constexpr float kWeightScale = 0x1p-48F;

struct Source {
  bool kernel = true;
  float ln_scale = 0;
  float quark_share = 0;
  float kt_power = 0;
  WeightedDistribution root_x;  ///< sqrt(-ln x), which resolves the fall towards x = 1.
  WeightedDistribution ln_k;    ///< At x = 1.
  Surface kt_at_x;  ///< Of those two: a factor on the weight, for a start that does not factorise.
};

/// The importance of a chain, on coarse cells in x, kt, its scale and the highest scale that it has reached.
struct Windows {
  static constexpr int kXCells = 24;
  static constexpr int kKtCells = 24;
  static constexpr int kScaleCells = 20;
  static constexpr float kScaleShift = 0.3F;  ///< Scale cells are even in sqrt(ln q + kScaleShift).

  /// [quark][front][scale][kt][x]. The bits of a float, the importance, whose lowest byte is a guide.
  const std::uint32_t* cells = nullptr;
  float x_scale = 0;
  float kt_scale = 0, kt_offset = 0;
  float q_scale = 0, q_offset = 0;
  Table large_x_boost;  ///< Of ln x: a factor for starting distributions that fall steeply inside a cell.

  // Beyond these limits a family stops multiplying. It loses no weight.
  std::uint32_t work_limit = 1 << 16;  ///< Steps of one source chain and its descendants.
  std::uint32_t stack_limit = 64;      ///< Chains that wait in one CUDA thread.
};

/// The tallies are [quark][kt][x][p]. kt has a bin below and one above the grid, x has a last bin for
/// chains that are still at the top, and p has a last slot for the end of a run of slices.
struct TallyGrid {
  Axis ln_x;  ///< Without the lowest edge.
  Axis ln_k;
  Axis ln_p;
  const Segment<float>* x_position = nullptr;  ///< [x]: the position inside the bin, as a function of ln x.

  /// One unit cannot serve all p if the weights grow fast, so the slices form stretches with a unit each.
  /// [p]: its stretch's offset in per_weight, times 1024, plus its end.
  const std::uint32_t* stretches = nullptr;
  const float* per_weight = nullptr;  ///< [stretch][quark][kt][x]: tally units per unit of weight.
  std::uint32_t nx = 0, nk = 0, np = 0;
};

struct Model {
  Physics physics;
  Source source;
  Windows windows;
  TallyGrid grid;
  std::uint32_t cascade = 0;  ///< Keeps the random numbers of the cascades of one run apart.
};

/// Calls visit(pointer) for every pointer of a model, so that it can be moved to a device.
template <class Visitor>
void for_each_pointer(Model& model, const Visitor& visit) {
  Physics& p = model.physics;
  for (Table* table :
       {&p.alpha_bar, &p.sudakov, &p.sudakov_inverse, &p.soft_cdf, &p.soft_cdf_inverse, &p.soft_weight,
        &p.gauss_tail, &p.gauss_tail_inverse, &model.windows.large_x_boost, &model.source.kt_at_x.rows}) {
    visit(table->segments);
  }
  for (WeightedDistribution* distribution : {&model.source.root_x, &model.source.ln_k}) {
    visit(distribution->quantile.segments);
    visit(distribution->density.segments);
  }
  for (Axis* axis : {&model.grid.ln_x, &model.grid.ln_k, &model.grid.ln_p}) {
    visit(axis->guide);
    visit(axis->edges);
  }
  visit(model.windows.cells);
  visit(model.grid.x_position);
  visit(model.grid.stretches);
  visit(model.grid.per_weight);
}

}  // namespace ccfm::kernels
