// From rates to weights, for any list of channels.
//
// A child weighs rate / proposal, for one channel of its parent's species and the kind of trial. The
// parent keeps 1 - (the sum of all its losses) / proposal at a soft trial, and everything at a hard one.
#pragma once

#include "kernels/channels.hpp"

namespace ccfm::kernels {

template <class Real>
struct Branching {
  Real parent;  ///< Factors on the weight.
  Real child;
  Real ln_z, ln_k, ln_s;  ///< Of the child.
  WordOf<Real> species;
};

/// `chain` is at the scale of the trial.
template <Overestimate On, class List, class Real>
CCFM_INLINE Branching<Real> branch_by(const Physics& physics, const Chain<Real>& chain,
                                      const Trial<Real>& trial, const Uniforms<Real>& u) {
  using Word = WordOf<Real>;
  const Recoil<Real> recoil(exp(chain.ln_k), exp(trial.ln_q), u.azimuth);
  const Proposal<Real> proposal = propose<On>(physics, chain, trial, recoil.q, u.z);
  const typename List::template Seen<Real> v(
      Vertex<Real>{proposal.fraction, physics, chain.ln_x, trial.ln_q, recoil, u.spare, chain.species()});
  CCFM_EXPECT_WHERE(chain.alive(),
                    v.z > 0.0F && v.y > 0.0F && v.ln_z < ln_z_max(physics, recoil.q * 1.001F) + 1e-6F);
  CCFM_EXPECT_WHERE(chain.alive(), Word(physics.species) > chain.species());
  constexpr std::uint32_t kLastKind = List::kSpecies - 1;
  const Word kind = select(chain.species() > kLastKind, kLastKind, chain.species());

  Real rate = 0.0F;
  Real loss = 0.0F;
  Word species = 0U;
  // Each rival channel takes its chance off it, and the last that finds some left wins.
  Real chance_left = u.spare;
  List::for_each([&]<class Own>(Own /*channel*/) CCFM_LAMBDA {
    const auto if_own = [&](const auto& yes, const auto& no) CCFM_LAMBDA {
      return List::kSpecies == 1 ? yes
                                 : select(kind == std::uint32_t{List::template kIndex<Own::kFrom>}, yes, no);
    };
    if constexpr (On == Overestimate::soft && requires { Own::loss(v); })
      loss = loss + if_own(Own::loss(v), Real(0.0F));
    if constexpr (On == Own::kOverestimate) {
      constexpr float kChance = static_cast<float>(Own::kShare) / List::template kRivals<Own>;
      const auto if_chosen = [&](const auto& yes, const auto& no) CCFM_LAMBDA {
        return if_own(kChance == 1 ? yes : select(chance_left > 0.0F, yes, no), no);
      };
      rate = if_chosen(Own::rate(v) * (1 / kChance), rate);
      if constexpr (requires { Own::species(v); }) {
        species = if_chosen(Own::species(v), species);
      } else {
        species = if_chosen(Word(std::uint32_t{List::template kIndex<Own::kTo>}), species);
      }
      chance_left = if_own(chance_left - kChance, chance_left);
    }
  });

  const Real lost = On == Overestimate::soft ? loss * proposal.weight : loss;
  const Real made = v.if_allowed(rate * proposal.weight);
  CCFM_EXPECT_WHERE(chain.alive(), lost < 1.0001F || physics.steps.coupling_at(trial.ln_q) > 0.0F);
  CCFM_EXPECT_WHERE(chain.alive(), is_finite(made));
  return {1.0F - lost, made, v.ln_z, v.ln_k, v.ln_s, species};
}

template <Overestimate On, class Real>
CCFM_INLINE Branching<Real> branch(const Physics& physics, const Chain<Real>& chain, const Trial<Real>& trial,
                                   const Uniforms<Real>& u) {
  return with_channels(physics.channels, [&]<class List>(List /*channels*/) CCFM_LAMBDA {
    return branch_by<On, List>(physics, chain, trial, u);
  });
}

}  // namespace ccfm::kernels
