// The two overestimates of the veto algorithm, soft and hard. Each gives the scale and the z of a trial, and
// the density that it drew them from. They hold no physics, so a change here can alter the time to a
// precision, and never an expected value. docs/methods.md derives the weights.
#pragma once

#include "kernels/random.hpp"
#include "kernels/vertex.hpp"

namespace ccfm::kernels {

/// A guide of 4 bits stands for a number on a scale that doubles every two steps, from 1/16 to 12.
template <class Word>
CCFM_INLINE auto guide_value(const Word& code) {
  constexpr std::uint32_t kSixteenth = 123U << 23;
  return as_real((code << 22) + kSixteenth);
}

enum class Overestimate { soft, hard };

template <class Real>
struct Trial {
  Real ln_q;
  Real rate;  ///< Of the overestimate, per ln q², at that scale.
};

/// -ln u: the integral of an overestimate up to its next trial. A GPU's logarithm may be 0 or
/// even positive just below 1, where the true one is -2^-24 at the most.
template <class Real>
CCFM_INLINE Real exposure_of(const Real& u) {
  return max(-log(u), 0x1p-25F);
}

/// The rate of soft trials is concave in ln q. So its tangent at the chain's scale is an overestimate too,
/// and the integral of that is inverted by one square root.
template <class Real>
CCFM_INLINE Trial<Real> next_soft_trial(const Physics& physics, const Chain<Real>& chain,
                                        const Real& exposure) {
  Real strength = physics.soft.strength[0];
  for (std::uint32_t i = 1; i < physics.species; ++i)
    strength = select(chain.species() == i, physics.soft.strength[i], strength);
  const Real distance = chain.ln_s + physics.soft.distance;
  const Real per_ln_y = strength / distance;
  const bool fixed = physics.fixed_range > 0;
  const Real now = fixed ? per_ln_y * physics.fixed_range
                         : strength * log(mul_add(chain.ln_s, 1 / physics.soft.distance, 1.0F));
  const Real then = fixed ? now : sqrt(mul_add(per_ln_y, exposure, now * now));
  return {chain.ln_s + exposure / (now + then), then};
}

/// Hard trials per ln q², as the adjoint solution chose for the chain.
template <class Real>
CCFM_INLINE Real hard_rate(const Chain<Real>& chain) {
  return guide_value(HardRateField::get(chain.tag));
}

/// A draw of ln y or ln z, and 1 over its probability density.
template <class Real>
struct Draw {
  Real logarithm, spread;
};

/// ln y, with the shape of a one-loop coupling at qt. Where z_max is fixed, evenly.
template <class Real>
CCFM_INLINE Draw<Real> draw_soft(const Physics& physics, const Real& ln_q, const Real& u) {
  if (physics.fixed_range > 0) return {u * -physics.fixed_range, physics.fixed_range};
  const Real span = log(mul_add(ln_q, 1 / physics.soft.distance, 1.0F));
  const Real distance = physics.soft.distance * exp(u * span);
  return {min(distance - physics.soft.distance - ln_q, 0.0F), distance * span};
}

/// ln z, as 1/(reach + ln(z_max/z))², down to the edge of the grid. The adjoint solution chose the reach.
template <class Real>
CCFM_INLINE Draw<Real> draw_hard(const Physics& physics, const Chain<Real>& chain, const Real& q,
                                 const Real& u) {
  const Real top = ln_z_max(physics, q);
  const Real range = max(top + chain.ln_x - physics.ln_x_min, 0.0F);
  const Real reach = 4.0F * guide_value(HardReachField::get(chain.tag));
  const Real stretch = 1.0F / mul_add(range, 1.0F - u, reach);
  const Real span = reach * range * stretch;
  return {top - span * u, span * stretch * (reach + range)};
}

template <class Real>
struct Proposal {
  Fraction<Real> fraction;
  Real weight;  ///< 1 over the density of trials, per d ln q² dz.
};

template <Overestimate On, class Real>
CCFM_INLINE Proposal<Real> propose(const Physics& physics, const Chain<Real>& chain, const Trial<Real>& trial,
                                   const Real& q, const Real& u) {
  const Draw<Real> draw =
      On == Overestimate::hard ? draw_hard(physics, chain, q, u) : draw_soft(physics, trial.ln_q, u);
  const Real drawn = exp(draw.logarithm);
  const Real rest = max(1.0F - drawn, 1e-9F);
  const Real weight = drawn * draw.spread / trial.rate;
  if constexpr (On == Overestimate::hard)
    return {{drawn, rest, draw.logarithm, trial.ln_q + log(rest)}, weight};
  return {{rest, drawn, log(rest), trial.ln_q + draw.logarithm}, weight};
}

}  // namespace ccfm::kernels
