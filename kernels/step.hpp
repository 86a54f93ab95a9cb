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
  }
  apply_window(chain, chain.weight * look_up(model.windows, chain, scale), u.roulette);
  return chain;
}

template <class Real>
struct Outcome {
  Chain<Real> parent;
  Chain<Real> child;
  WordOf<Real> end_slice;  ///< The chain that came in counts from its own slice up to this one, excluded.
};

/// A new value for Chain::path. It depends on the family tree alone, so that runs with nearby settings draw
/// the same random numbers at the same places.
template <class Word>
CCFM_INLINE Word descend(const Word& path, const Word& count) {
  const Word mixed = (path + count) * 0x9E3779B1U;
  return mixed ^ (mixed >> 15);
}

/// Moves a chain to its next trial branching. Where `frozen` is set, at most one chain comes out.
template <class Real>
CCFM_INLINE Outcome<Real> step(const Model& model, const Chain<Real>& chain, const Uniforms<Real>& u,
                               const MaskOf<Real>& frozen) {
  const Physics& physics = model.physics;
  const Trial<Real> trial = next_trial(physics, chain, u);
  const Branching<Real> branching = branch(physics, chain, trial, u);

  const auto larger = [](const auto& a, const auto& b) { return select(a > b, a, b); };
  const auto end_slice = larger(model.grid.ln_p.count(trial.ln_q), SliceField::get(chain.tag));
  const Real weight = select(WordOf<Real>(model.grid.np) > end_slice, chain.weight, 0.0F);
  const auto parent_scale = scale_cell(model.windows, trial.ln_q);
  const auto child_scale = scale_cell(model.windows, branching.ln_s);
  const auto reached =
      SliceField::put(end_slice) | FrontField::put(larger(parent_scale, FrontField::get(chain.tag)));
  auto child_tag = reached;
  if (physics.scale_rule ==
      ScaleRule::last_emission) {  // The child counts again from its own scale, included.
    child_tag = SliceField::put(model.grid.ln_p.count(branching.ln_s - 1e-5F)) | FrontField::put(child_scale);
  }
  child_tag = child_tag | select(branching.quark, std::uint32_t{QuarkField::kMask}, 0U);

  const auto path = descend(chain.path, chain.count);
  const auto count = DepthField::put(DepthField::get(chain.count) + 1U);
  const Real child_x = chain.ln_x + branching.ln_z;
  Outcome<Real> out{{chain.ln_x, chain.ln_k, trial.ln_q, weight * branching.parent,
                     reached | (chain.tag & std::uint32_t{QuarkField::kMask}), path, count},
                    {child_x, branching.ln_k, branching.ln_s,
                     select(child_x > physics.ln_x_min, weight * branching.child, 0.0F), child_tag,
                     path ^ 0x5BD1E995U, count},
                    end_slice};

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
