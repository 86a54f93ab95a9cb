// Flat views of everything that the step reads. src/tables/ owns the data.
//
// Momenta are in units of EvolutionSettings::unit, which is q0 in the CCFM schemes, and x is in units of the
// highest x that a chain can have.
#pragma once

#include <initializer_list>

#include "kernels/chain.hpp"
#include "kernels/tables.hpp"
#include "settings/options.hpp"

namespace ccfm::kernels {

/// Equation (4) of docs/physics.md, times 3/pi.
struct RunningCoupling {
  struct Flavours {
    float offset = 0;       ///< L - 2 ln mu
    float first_loop = 0;   ///< 6 / b0
    float second_loop = 0;  ///< b1 / b0²
  };
  Flavours light, charm, bottom;
  float ln_charm = 0, ln_bottom = 0;  ///< The thresholds.

  template <class Real>
  CCFM_INLINE Real operator()(const Real& ln_mu) const {
    const auto of = [&](float Flavours::*term) CCFM_LAMBDA {
      const Real heavy = select(ln_mu > ln_bottom, bottom.*term, charm.*term);
      return ln_charm > 0 ? select(ln_mu < ln_charm, light.*term, heavy) : heavy;
    };
    const Real l = mul_add(max(ln_mu, 0.0F), 2.0F, of(&Flavours::offset));
    const Real inverse = 1.0F / l;
    return min(of(&Flavours::first_loop) * inverse * (1.0F - of(&Flavours::second_loop) * log(l) * inverse),
               9.5492966F);
  }
};

/// The coupling a = alpha_s / 2 pi of the pb scheme, equation (20), and its number of flavours.
struct MatchedCoupling {
  /// `offset` + `slope` ln mu is 1/a at one loop. At two it is w - ln w, where 1/a = c (w - 1).
  struct Flavours {
    float offset = 0, slope = 0, c = 0;
  };
  Flavours three, four, five, six;
  float ln_charm = 0, ln_bottom = 0, ln_top = 0;
  bool two_loops = true;

  template <class Real>
  [[nodiscard]] CCFM_INLINE Real by_flavours(const Real& ln_mu, float a, float b, float c, float d) const {
    return select(ln_mu > ln_bottom, select(ln_mu > ln_top, d, c), select(ln_mu > ln_charm, b, a));
  }

  template <class Real>
  CCFM_INLINE Real operator()(const Real& ln_mu) const {
    const auto of = [&](float Flavours::*term) CCFM_LAMBDA {
      return by_flavours(ln_mu, three.*term, four.*term, five.*term, six.*term);
    };
    const Real line = mul_add(of(&Flavours::slope), ln_mu, of(&Flavours::offset));
    if (!two_loops) return 1.0F / line;
    Real w = line + log(line) * (1.0F + 1.0F / line);
    for (int newton = 0; newton < 2; ++newton) w = w * (line - 1.0F + log(w)) / (w - 1.0F);
    return 1.0F / (of(&Flavours::c) * (w - 1.0F));
  }
};

/// The same at three loops, where it has no short closed form. Between two masses, ln a is a polynomial in
/// t = `offset` + `slope` ln(ln mu - `ln_pole`), which goes from -1 to 1.
struct ThreeLoopCoupling {
  static constexpr int kTerms = 8;
  // Each is for 3 to 6 flavours.
  float ln_pole[4] = {}, offset[4] = {}, slope[4] = {};
  float terms[kTerms][4] = {};  ///< The highest power first.

  template <class Real>
  CCFM_INLINE Real operator()(const MatchedCoupling& masses, const Real& ln_mu) const {
    const auto of = [&](const float(&all)[4])
                        CCFM_LAMBDA { return masses.by_flavours(ln_mu, all[0], all[1], all[2], all[3]); };
    const Real t =
        min(max(mul_add(log(max(ln_mu - of(ln_pole), 1e-6F)), of(slope), of(offset)), -1.0F), 1.0F);
    Real sum = of(terms[0]);
    for (int i = 1; i < kTerms; ++i) sum = mul_add(sum, t, of(terms[i]));
    return exp(sum);
  }
};

/// The masses at which chains have one chance to branch, at NNLO.
struct MassSteps {
  static constexpr float kNone = 1e9F;
  float ln_mass[3] = {kNone, kNone, kNone};
  float a[3] = {};  ///< Just above each.
  bool any = false;

  /// The lowest above a scale.
  template <class Real>
  [[nodiscard]] CCFM_INLINE Real next(const Real& ln_q) const {
    Real lowest = float{kNone};
    for (const float one : ln_mass) lowest = select(ln_q < one, min(lowest, Real(one)), lowest);
    return lowest;
  }

  /// The coupling above the mass that a scale is equal to, or 0.
  template <class Real>
  [[nodiscard]] CCFM_INLINE Real coupling_at(const Real& ln_q) const {
    Real found = 0.0F;
    for (int i = 0; i < 3; ++i) found = select(ln_q < ln_mass[i] || ln_q > ln_mass[i], found, Real(a[i]));
    return found;
  }
};

/// Which list of kernels/channels.hpp a cascade runs.
enum class ChannelSet { gluons, gluons_and_sea, valence, updfevolv, parton_branching, nnlo };

/// Soft trials come at the rate `strength` / (`distance` + ln mu) per ln q² and ln y. mu is qt, or q if z_max
/// is fixed. No loss may exceed that rate.
struct SoftOverestimate {
  float distance = 1;
  float strength[kMaxSpecies] = {};
};

/// The settings and tables of the branchings.
struct Physics {
  ChannelSet channels{};
  std::uint32_t species = 1;
  bool has_hard_trials = true;
  Ordering ordering{};
  Splitting splitting{};
  HardScale hard_scale{};
  SoftScale soft_scale{};
  NonSudakovForm non_sudakov{};
  Constraint constraint{};
  ScaleRule scale_rule{};
  Sea sea{};

  float ln_x_min = 0;
  float kt_cut2 = 0;
  float fixed_range = 0;  ///< -ln(1 - z_max), or 0 for the limit q0/q.
  float ln_fixed_z_max = 0;
  float ln_pole = 0;     ///< Lambda.
  float ln_cutoff = 0;   ///< Of the non-Sudakov factor.
  float sea_factor = 0;  ///< 2 nf / (4 C_A)

  RunningCoupling alpha_bar;  ///< Of ln mu.
  SoftOverestimate soft;

  // For updfevolv.
  Spline gamma;               ///< Gamma(q) / v, of v = ln(1 + ln q / soft.distance).
  Spline gauss_tail;          ///< -ln erfc(v)
  Spline gauss_tail_inverse;  ///< v, of the root of that.

  // For pb. Its species are the gluon, a sea for each number of flavours, and perhaps a quark and its
  // antiquark. After those, NNLO has an asymmetry for each number of flavours.
  MatchedCoupling a;
  ThreeLoopCoupling a_nnlo;
  MassSteps steps;
  float first_flavours = 0, last_flavours = 0;
  float ln_frozen = 0;  ///< q0, below which the coupling at qt stays as it is.
  std::uint32_t own_quark = kMaxSpecies;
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
  float quark_share = 0;  ///< Of the chains start as the species `quark`, and the others as the first.
  std::uint32_t quark = 1;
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

  /// [group][front][scale][kt][x]. The bits of a float, the importance, whose lowest byte is a guide.
  const std::uint32_t* cells = nullptr;
  std::uint32_t groups = 1;
  std::uint32_t own_quark = kMaxSpecies;  ///< As in Physics.
  float x_scale = 0;
  float kt_scale = 0, kt_offset = 0;
  float q_scale = 0, q_offset = 0;
  Table large_x_boost;  ///< Of ln x: a factor for starting distributions that fall steeply inside a cell.

  // Beyond these limits a history stops multiplying. It loses no weight.
  std::uint32_t work_limit = 1 << 16;  ///< Steps of one source chain and its descendants.
  std::uint32_t stack_limit = 64;      ///< Chains that wait in one CUDA thread.

  /// All seas share their windows, and so do a kernel's own quark and antiquark.
  template <class Word>
  [[nodiscard]] CCFM_INLINE Word group_of(const Word& species) const {
    return select(species > own_quark - 1, 2U, select(species > 0U, 1U, 0U));
  }
};

/// The tallies are [species][kt][x][p]. kt has a bin below and one above the grid, x has a last bin for
/// chains that are still at the top, and p has a last slot for the end of a run of slices.
struct TallyGrid {
  Axis ln_x;  ///< Without the lowest edge.
  Axis ln_k;
  Axis ln_p;
  ShortArray<float> x_offsets, x_slopes;  ///< [x]: the position inside the bin, as a line in ln x.

  /// One unit cannot serve all p if the weights grow fast, so the slices form stretches with a unit each.
  /// [p]: its stretch's offset in per_weight, times 1024, plus its end.
  ShortArray<std::uint32_t> stretches;
  const float* per_weight = nullptr;  ///< [stretch][species][kt][x]: tally units per unit of weight.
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
  for (Spline* spline : {&p.gamma, &p.gauss_tail, &p.gauss_tail_inverse}) visit(spline->terms);
  for (Table* table : {&model.windows.large_x_boost, &model.source.kt_at_x.rows}) visit(table->segments);
  for (WeightedDistribution* distribution : {&model.source.root_x, &model.source.ln_k}) {
    visit(distribution->quantile.segments);
    visit(distribution->density.segments);
  }
  for (Axis* axis : {&model.grid.ln_x, &model.grid.ln_k, &model.grid.ln_p}) {
    visit(axis->guide.items);
    visit(axis->edges.items);
  }
  visit(model.windows.cells);
  visit(model.grid.x_offsets.items);
  visit(model.grid.x_slopes.items);
  visit(model.grid.stretches.items);
  visit(model.grid.per_weight);
}

}  // namespace ccfm::kernels
