// The chain step, which every back end but the reference runs.
#pragma once

#include "kernels/branching.hpp"
#include "kernels/windows.hpp"

namespace ccfm::kernels {

/// The first chain of a family. Its random numbers have path 0 and count 0.
template <class Real>
CCFM_INLINE Chain<Real> start_chain(const Model& model, const Uniforms<Real>& u) {
  const Source& source = model.source;
  const auto scale = scale_cell(model.windows, Real(source.ln_scale));
  const auto quark = select(u.spare < source.quark_share, std::uint32_t{QuarkField::kMask}, 0U);
  const auto ln_k = source.ln_k(u.soft_clock);
  Chain<Real> chain{
      0.0F, ln_k.value,         source.ln_scale, kWeightScale * ln_k.weight, FrontField::put(scale) | quark,
      0U,   DepthField::put(1U)};
  if (!source.kernel) {
    const auto root = source.root_x(u.z);
    chain.ln_x = min(-root.value * root.value, -1e-20F);
    chain.ln_k = mul_add(chain.ln_x, source.kt_power, chain.ln_k);
    chain.weight = chain.weight * root.weight;
    if (source.kt_at_x.rows.segments != nullptr)
      chain.weight = chain.weight * source.kt_at_x(root.value, ln_k.value);
  }
  apply_window(chain, chain.weight * look_up(model.windows, chain, scale), u.roulette);
  return chain;
}

/// The first half of a step moves a chain to its next trial.
template <class Real>
struct Flight {
  Chain<Real> chain;  ///< At the scale of the trial. It has ended if it has passed the last slice.
  MaskOf<Real> hard;

  /// On the way, it counted from the slice that it had up to this one, excluded.
  [[nodiscard]] CCFM_INLINE WordOf<Real> end_slice() const { return SliceField::get(chain.tag); }
};

template <class Word>
CCFM_INLINE Word larger(const Word& a, const Word& b) {
  return select(a > b, a, b);
}

template <class Real>
CCFM_INLINE Flight<Real> fly(const Model& model, const Chain<Real>& chain, const Uniforms<Real>& u) {
  const Trial<Real> trial = next_trial(model.physics, chain, u);
  const auto end_slice = larger(model.grid.ln_p.count(trial.ln_q), SliceField::get(chain.tag));
  const Real weight = select(WordOf<Real>(model.grid.np) > end_slice, chain.weight, 0.0F);
  const auto tag = (chain.tag & ~SliceField::kMask) | SliceField::put(end_slice);
  return {{chain.ln_x, chain.ln_k, trial.ln_q, weight, tag, chain.path, chain.count}, trial.hard};
}

/// The second half branches, and applies the windows to both chains that come out.
template <class Real>
struct Outcome {
  Chain<Real> parent;
  Chain<Real> child;
};

/// A new value for Chain::path. It depends on the family tree alone, so that runs with nearby settings draw
/// the same random numbers at the same places.
template <class Word>
CCFM_INLINE Word descend(const Word& path, const Word& count) {
  const Word mixed = (path + count) * 0x9E3779B1U;
  return mixed ^ (mixed >> 15);
}

/// `chain` and `hard` come from a Flight. Where `frozen` is set, at most one chain comes out.
template <class Real, class Hard>
CCFM_INLINE Outcome<Real> land(const Model& model, const Chain<Real>& chain, const Hard& hard,
                               const Uniforms<Real>& u, const MaskOf<Real>& frozen) {
  const Physics& physics = model.physics;
  const Branching<Real> branching = branch(physics, chain, Trial<Real, Hard>{chain.ln_s, hard}, u);

  const auto parent_scale = scale_cell(model.windows, chain.ln_s);
  const auto child_scale = scale_cell(model.windows, branching.ln_s);
  const auto reached = (chain.tag & std::uint32_t{SliceField::kMask}) |
                       FrontField::put(larger(parent_scale, FrontField::get(chain.tag)));

  auto child_tag = reached;
  if (physics.scale_rule == ScaleRule::last_emission) {
    // The child counts again from its own scale, included.
    child_tag = SliceField::put(model.grid.ln_p.count(branching.ln_s - 1e-5F)) | FrontField::put(child_scale);
  }
  child_tag = child_tag | select(branching.quark, std::uint32_t{QuarkField::kMask}, 0U);

  const auto path = descend(chain.path, chain.count);
  const auto count = DepthField::put(DepthField::get(chain.count) + 1U);
  const Real child_x = chain.ln_x + branching.ln_z;
  Outcome<Real> out{{chain.ln_x, chain.ln_k, chain.ln_s, chain.weight * branching.parent,
                     reached | (chain.tag & std::uint32_t{QuarkField::kMask}), path, count},
                    {child_x, branching.ln_k, branching.ln_s,
                     select(child_x > physics.ln_x_min, chain.weight * branching.child, 0.0F), child_tag,
                     path ^ 0x5BD1E995U, count}};

  Real parent_merit = out.parent.weight * look_up(model.windows, out.parent, parent_scale);
  Real child_merit = out.child.weight * look_up(model.windows, out.child, child_scale);
  if (any(frozen)) {  // Roulette between the two, with chances that add up to 1 at most.
    const Real total = parent_merit + child_merit;
    const Real shrink = select(frozen && total > kRouletteBelow, kRouletteBelow * 0.9999F / total, 1.0F);
    parent_merit = parent_merit * shrink;
    child_merit = child_merit * shrink;
  }
  // Opposite ends of one random number: when one of the two dies, the other tends to live.
  apply_window(out.parent, parent_merit, u.roulette);
  apply_window(out.child, child_merit, 1.0F - u.roulette);
  return out;
}

}  // namespace ccfm::kernels
