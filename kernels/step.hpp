// The chain step, which every back end but the reference runs.
//
// A chain flies to its next soft trial, where it goes on as the parent or as the child. On the way it may
// make one hard trial, whose child is a chain of its own.
#pragma once

#include "kernels/sampler.hpp"
#include "kernels/windows.hpp"

namespace ccfm::kernels {

/// The first chain of a history. Its random numbers have path 0 and count 0.
template <class Real>
CCFM_INLINE Chain<Real> start_chain(const Model& model, const Uniforms<Real>& u) {
  const Source& source = model.source;
  const auto scale = scale_cell(model.windows, Real(source.ln_scale));
  const auto species = select(u.spare < source.quark_share, SpeciesField::put(source.quark), 0U);
  const auto ln_k = source.ln_k(u.soft_trial);
  Chain<Real> chain{
      0.0F, ln_k.value,         source.ln_scale, kWeightScale * ln_k.weight, FrontField::put(scale) | species,
      0U,   DepthField::put(1U)};
  if (!source.kernel) {
    const auto root = source.root_x(u.z);
    chain.ln_x = min(-root.value * root.value, -1e-20F);
    chain.ln_k = mul_add(chain.ln_x, source.kt_power, chain.ln_k);
    chain.weight = chain.weight * root.weight;
    if (source.kt_at_x.rows.segments != nullptr)
      chain.weight = chain.weight * source.kt_at_x(root.value, ln_k.value);
  }
  return apply_window(candidate(model.windows, chain, scale), u.roulette, Real(0.0F) > 0.0F);
}

template <class Real>
struct Flight {
  Chain<Real> chain;       ///< At its end. It has ended if it has passed the last slice.
  Real soft_rate;          ///< That of the trial there, or 0 if the flight has ended without one.
  Chain<Real> hard;        ///< At the hard trial. It has ended if there is none.
  WordOf<Real> end_slice;  ///< On the way, it counted from the slice that it had up to this one, excluded.
};

template <class Word>
CCFM_INLINE Word larger(const Word& a, const Word& b) {
  return select(a > b, a, b);
}

/// The chain at a higher scale. It ends there unless it is `wanted`, and a slice is left.
template <class Real>
CCFM_INLINE Chain<Real> moved_to(const TallyGrid& grid, const Chain<Real>& chain, const Real& ln_q,
                                 const MaskOf<Real>& wanted) {
  const auto slice = larger(grid.ln_p.count(ln_q), SliceField::get(chain.tag));
  const Real weight = select(wanted && WordOf<Real>(grid.np) > slice, chain.weight, 0.0F);
  return {chain.ln_x, chain.ln_k, ln_q, weight, (chain.tag & ~SliceField::kMask) | SliceField::put(slice),
          chain.path, chain.count};
}

template <class Real>
CCFM_INLINE Real trials_at_mass(const MaskOf<Real>& frozen) {
  return select(frozen, Real(0.5F), Real(1.0F));
}

/// The flight of a chain that may reach a mass at which it has one chance to branch. There it makes one trial
/// of each kind, so its hard trials on the way end the flight. A `frozen` chain takes one of the two, by an
/// even chance.
template <class Real>
CCFM_INLINE Flight<Real> fly_to_mass(const Model& model, const Chain<Real>& chain, const Trial<Real>& soft,
                                     const Real& spacing, const Real& u, const MaskOf<Real>& frozen) {
  const Real mass = model.physics.steps.next(chain.ln_s);
  const auto at_random = frozen || chain.ln_s + spacing >= mass;
  const Real hard_q = mul_add(select(at_random, exposure_of(u), u), spacing, chain.ln_s);
  const Real horizon = select(at_random, hard_q, chain.ln_s + spacing);
  const auto arrives = min(soft.ln_q, horizon) >= mass;
  // The distance to the hard trial has no memory, so its rest gives that chance.
  const auto only_soft = frozen && hard_q - mass > 0.69314718F * spacing;
  const auto with_hard = (arrives && !only_soft) || (!arrives && hard_q < soft.ln_q);
  const Chain<Real> end =
      moved_to(model.grid, chain, min(min(soft.ln_q, horizon), mass), !(frozen && with_hard));
  return {end, select(arrives, trials_at_mass<Real>(frozen), select(soft.ln_q < horizon, soft.rate, 0.0F)),
          moved_to(model.grid, chain, min(hard_q, mass), with_hard), SliceField::get(end.tag)};
}

/// Hard trials are stratified: a flight is at most their mean distance long, and one falls evenly inside
/// that. A `frozen` chain must not become two, so its hard trials come at random, and end the flight.
template <class Real>
CCFM_INLINE Flight<Real> fly(const Model& model, const Chain<Real>& chain, const Uniforms<Real>& u,
                             const MaskOf<Real>& frozen) {
  const Trial<Real> soft = next_soft_trial(model.physics, chain, exposure_of(u.soft_trial));
  const Real spacing = 0.5F / hard_rate(chain);
  if (model.physics.steps.any) return fly_to_mass(model, chain, soft, spacing, u.hard_trial, frozen);
  Real hard_q = mul_add(u.hard_trial, spacing, chain.ln_s);
  Real horizon = chain.ln_s + spacing;
  if (any(frozen)) {
    hard_q = select(frozen, chain.ln_s + exposure_of(u.hard_trial) * spacing, hard_q);
    horizon = select(frozen, hard_q, horizon);
  }
  if (!model.physics.has_hard_trials) hard_q = horizon = soft.ln_q + 1.0F;
  const auto with_hard = hard_q < soft.ln_q;
  const Chain<Real> end = moved_to(model.grid, chain, min(soft.ln_q, horizon), !(frozen && with_hard));
  return {end, select(soft.ln_q < horizon, soft.rate, 0.0F), moved_to(model.grid, chain, hard_q, with_hard),
          SliceField::get(end.tag)};
}

/// A new value for Chain::path. It depends on the history tree alone, so that runs with nearby settings draw
/// the same random numbers at the same places.
template <class Word>
CCFM_INLINE Word descend(const Word& path, const Word& count) {
  const Word mixed = (path + count) * 0x9E3779B1U;
  return mixed ^ (mixed >> 15);
}

/// The chain as it leaves a trial, with its weight times `factor`.
template <class Real>
CCFM_INLINE Chain<Real> stepped(const Chain<Real>& chain, const WordOf<Real>& scale, const Real& factor) {
  const auto tag = (chain.tag & (SliceField::kMask | SpeciesField::kMask)) |
                   FrontField::put(larger(scale, FrontField::get(chain.tag)));
  return {chain.ln_x,
          chain.ln_k,
          chain.ln_s,
          chain.weight * factor,
          tag,
          descend(chain.path, chain.count),
          DepthField::put(DepthField::get(chain.count) + 1U)};
}

/// `salt` gives it random numbers of its own.
template <class Real>
CCFM_INLINE Candidate<Real> child_of(const Model& model, const Chain<Real>& chain,
                                     const WordOf<Real>& parent_scale, const Branching<Real>& branching,
                                     std::uint32_t salt) {
  const auto scale = scale_cell(model.windows, branching.ln_s);
  const Real ln_x = chain.ln_x + branching.ln_z;
  const Chain<Real> parent =
      stepped(chain, parent_scale, select(ln_x > model.physics.ln_x_min, branching.child, 0.0F));
  auto tag = parent.tag & ~SpeciesField::kMask;
  // With this rule the child counts again from its own scale, included.
  if (model.physics.scale_rule == ScaleRule::last_emission)
    tag = SliceField::put(model.grid.ln_p.count(branching.ln_s - 1e-5F)) | FrontField::put(scale);
  return candidate(model.windows,
                   Chain<Real>{ln_x, branching.ln_k, branching.ln_s, parent.weight,
                               tag | SpeciesField::put(branching.species), parent.path ^ salt, parent.count},
                   scale);
}

/// What goes on from the end of a flight.
template <class Real>
CCFM_INLINE Chain<Real> land_soft(const Model& model, const Chain<Real>& chain, const Real& soft_rate,
                                  const Uniforms<Real>& u, const MaskOf<Real>& frozen) {
  const auto tried = soft_rate > 0.0F;
  const Trial<Real> trial{chain.ln_s, select(tried, soft_rate, 1000.0F)};
  Branching<Real> branching = branch<Overestimate::soft>(model.physics, chain, trial, u);
  branching.parent = select(tried, branching.parent, 1.0F);
  branching.child = select(tried, branching.child, 0.0F);
  const auto scale = scale_cell(model.windows, chain.ln_s);
  const Candidate<Real> parent = candidate(model.windows, stepped(chain, scale, branching.parent), scale);
  return apply_window(either(child_of(model, chain, scale, branching, 0U), parent, u.roulette), u.roulette,
                      frozen);
}

/// The child of a hard trial. Where `frozen` is set, that or its parent.
template <class Real>
CCFM_INLINE Chain<Real> land_hard(const Model& model, const Chain<Real>& chain, const Uniforms<Real>& u,
                                  const MaskOf<Real>& frozen) {
  Trial<Real> trial{chain.ln_s, hard_rate(chain)};
  if (model.physics.steps.any)
    trial.rate =
        select(model.physics.steps.coupling_at(chain.ln_s) > 0.0F, trials_at_mass<Real>(frozen), trial.rate);
  const Branching<Real> branching = branch<Overestimate::hard>(model.physics, chain, trial, u);
  const auto scale = scale_cell(model.windows, chain.ln_s);
  const Real roulette = 1.0F - u.roulette;  // When the soft side of the step dies, this one tends to live.
  Candidate<Real> next = child_of(model, chain, scale, branching, 0x5BD1E995U);
  if (any(frozen))
    next = either(next, candidate(model.windows, stepped(chain, scale, select(frozen, 1.0F, 0.0F)), scale),
                  roulette);
  return apply_window(next, roulette, frozen);
}

}  // namespace ccfm::kernels
