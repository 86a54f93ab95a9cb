// One trial branching. It says what share of the parent's weight goes on, and what the child is and weighs.
//
// Two clocks run. The soft one proposes y from a coupling over y, makes g -> g (soft) and q -> q, and carries
// every loss of the parent. The hard one proposes ln z from a broad distribution, makes g -> g (hard),
// g -> sea and sea -> g, and leaves the parent as it is.
#pragma once

#include "kernels/chain.hpp"
#include "kernels/random.hpp"
#include "kernels/splitting.hpp"
#include "kernels/updfevolv_loss.hpp"

namespace ccfm::kernels {

/// The share of a gluon's hard trials that try g -> sea.
constexpr float kSeaTrials = 0.4F;

/// A guide of 4 bits stands for a number on a scale that doubles every two steps, from 1/16 to 12.
template <class Word>
CCFM_INLINE auto guide_value(const Word& code) {
  constexpr std::uint32_t kSixteenth = 123U << 23;
  return as_real((code << 22) + kSixteenth);
}

/// Hard trials per ln q².
template <class Real>
CCFM_INLINE Real hard_rate(const Chain<Real>& chain) {
  return guide_value(HardRateField::get(chain.tag));
}

/// Their proposal goes as 1/(reach + ln(z_max/z))².
template <class Real>
CCFM_INLINE Real hard_reach(const Chain<Real>& chain) {
  return 4.0F * guide_value(HardReachField::get(chain.tag));
}

/// A truth value that is known when compiling. A launcher that has sorted its trials by their kind passes one
/// as Trial::hard, and the compiler then drops the work of the other kind.
template <bool Value>
struct Known {};

template <bool Value, class Yes, class No>
CCFM_INLINE auto select(Known<Value> /*mask*/, const Yes& yes, const No& no) {
  if constexpr (Value) {
    return yes;
  } else {
    return no;
  }
}

template <class Real, class Hard = MaskOf<Real>>
struct Trial {
  Real ln_q;
  Hard hard;
};

template <class Mask>
CCFM_INLINE auto soft_wait(const Physics& physics, const Mask& sea_quark) {
  return select(sea_quark, physics.quark_wait, physics.valence ? physics.quark_wait : physics.gluon_wait);
}

/// Whichever clock fires first.
template <class Real>
CCFM_INLINE Trial<Real> next_trial(const Physics& physics, const Chain<Real>& chain,
                                   const Uniforms<Real>& u) {
  const Real wait = log(u.soft_clock) * soft_wait(physics, chain.quark());
  const Real soft_q = max(physics.sudakov_inverse(sqrt(physics.sudakov(chain.ln_s) - wait)), chain.ln_s);
  const Real hard_q = physics.valence ? soft_q : chain.ln_s - 0.5F * log(u.hard_clock) / hard_rate(chain);
  return {min(hard_q, soft_q), hard_q < soft_q};
}

template <class Real>
struct Branching {
  Real parent;  ///< Factors on the weight.
  Real child;
  Real ln_z, ln_k, ln_s;  ///< Of the child.
  MaskOf<Real> quark;
};

/// z and the azimuth as a trial proposes them, and what follows from them.
template <class Real>
struct Proposal {
  Recoil<Real> recoil;
  Real z, y, ln_z, ln_k;
  Real ln_qt;  ///< Soft trials only.
  Real ln_z_max;
  Real ln_z_range;     ///< From z_max down to the edge of the grid.
  Real soft_integral;  ///< Of the soft proposal over z.
  Real hard_weight;    ///< 1 over the density of hard trials in ln q² and ln z.

  template <class Hard>
  CCFM_INLINE Proposal(const Physics& physics, const Chain<Real>& chain, const Trial<Real, Hard>& trial,
                       const Uniforms<Real>& u)
      : recoil(exp(chain.ln_k), exp(trial.ln_q), u.azimuth) {
    const bool fixed_limit = physics.fixed_min_y > 0;
    ln_z_max = log(fixed_limit ? Real(1 - physics.fixed_min_y) : max(1.0F - 1.0F / recoil.q, 1e-9F));
    ln_z_range = max(ln_z_max + chain.ln_x - physics.ln_x_min, 0.0F);

    const Real reach = hard_reach(chain);
    const Real stretch = 1.0F / mul_add(ln_z_range, 1.0F - u.z, reach);
    const Real span = reach * ln_z_range * stretch;
    const Real hard_ln_z = ln_z_max - span * u.z;
    hard_weight = span * stretch * (reach + ln_z_range) / hard_rate(chain);

    soft_integral = physics.soft_cdf(trial.ln_q);
    if (physics.soft_scale == SoftScale::qt) {
      ln_qt = physics.soft_cdf_inverse(u.z * soft_integral);
    } else {
      ln_qt = mul_add(u.z, fixed_limit ? Real(physics.ln_fixed_min_y) : -trial.ln_q, trial.ln_q);
    }

    const Real drawn = exp(select(trial.hard, hard_ln_z, min(ln_qt - trial.ln_q, 0.0F)));
    const Real rest = max(1.0F - drawn, 1e-9F);
    z = select(trial.hard, drawn, rest);
    y = select(trial.hard, rest, drawn);
    ln_z = select(trial.hard, hard_ln_z, log(z));
    ln_k = 0.5F * log(max(recoil.k2_after(y * recoil.q), 1e-30F));
  }
};

/// The weight of a hard g -> g. `alpha_bar` is taken at the scale `ln_k` of the non-Sudakov factor.
template <class Real>
CCFM_INLINE Real hard_gluon_weight(const Physics& physics, const Proposal<Real>& p, const Real& term,
                                   const Real& ln_k, const Real& ln_q, const Real& alpha_bar) {
  const Real weight =
      p.hard_weight * term * (physics.hard_scale == HardScale::kt ? alpha_bar : physics.alpha_bar(ln_q));
  if (physics.ordering == Ordering::one_loop) return weight;
  return weight * non_sudakov(physics, p.z, p.ln_z, ln_k, ln_q, alpha_bar);
}

template <class Real, class Hard>
CCFM_INLINE void weigh_updfevolv(const Physics& physics, const Trial<Real, Hard>& trial,
                                 const Proposal<Real>& p, const Real& u, Branching<Real>& result) {
  const Real kappa2 = p.recoil.k2_after(p.recoil.q);
  const Real ln_kappa = 0.5F * log(max(kappa2, 1.0F));
  const Real alpha_bar = physics.alpha_bar(select(trial.hard, ln_kappa, p.ln_qt));
  const Real term = gluon_term(physics, select(trial.hard, p.z, p.y));
  const auto allowed = is_allowed(physics, p.recoil, p.z, p.y);
  const auto resolved = kappa2 > 1.0F;

  Real soft = term * physics.soft_weight(trial.ln_q) / max(trial.ln_q, 1e-5F);
  if (physics.ordering == Ordering::angular) soft = soft * alpha_bar;
  const Real hard = hard_gluon_weight(physics, p, term, ln_kappa, trial.ln_q, alpha_bar);
  result.child = select(allowed && resolved, select(trial.hard, hard, soft), 0.0F);

  const Real loss = updfevolv_loss(physics, p.recoil, ln_kappa, trial.ln_q, p.ln_z_max, p.ln_z_range,
                                   p.soft_integral, allowed, u);
  result.parent = select(trial.hard, 1.0F, select(resolved, 1.0F - loss, 1.0F));
}

template <class Real, class Hard>
CCFM_INLINE void weigh_standard(const Physics& physics, const Trial<Real, Hard>& trial,
                                const Proposal<Real>& p, const Real& u, Branching<Real>& result) {
  const auto quark = result.quark;
  const Real term = gluon_term(physics, select(trial.hard, p.z, p.y));
  Real soft = physics.valence ? kQuarkColour * quark_term(p.z) : term;
  Real loss = soft;
  Real hard = 0.0F;
  if (!physics.valence) {
    const Real ln_k = max(p.ln_k, 0.0F);
    hard = hard_gluon_weight(physics, p, term, ln_k, trial.ln_q, physics.alpha_bar(ln_k));
  }
  if (physics.sea != Sea::off) {
    const Real collinear = sea_term(physics, p.z, p.y);
    soft = select(quark, kQuarkColour * quark_term(p.z), soft);
    loss = select(quark, soft, mul_add(0.5F * p.y, collinear, soft));

    const Real to_sea = physics.sea == Sea::tmd ? tmd_sea_term(physics, p.z, p.y, p.recoil.k * p.recoil.k,
                                                               p.recoil.k2_after(p.recoil.q))
                                                : collinear;
    const Real ln_mu = physics.soft_scale == SoftScale::q ? trial.ln_q : trial.ln_q + log(p.y);
    const Real change = p.hard_weight * physics.alpha_bar(ln_mu) *
                        select(quark, kQuarkColour * quark_term(p.y), p.z * to_sea * (1 / kSeaTrials));
    const auto makes_sea = !quark && u < kSeaTrials;
    hard = select(quark || makes_sea, change, hard * (1 / (1 - kSeaTrials)));
    result.quark = select(trial.hard, select(makes_sea, 1.0F, 0.0F), select(quark, 1.0F, 0.0F)) > 0.0F;
  }
  const auto allowed = is_allowed(physics, p.recoil, p.z, p.y);
  const Real wait = soft_wait(physics, quark);
  result.child = select(allowed, select(trial.hard, hard, soft * wait), 0.0F);
  result.parent = select(trial.hard, 1.0F, select(allowed, 1.0F - loss * wait, 1.0F));
}

template <class Real, class Hard>
CCFM_INLINE Branching<Real> branch(const Physics& physics, const Chain<Real>& chain,
                                   const Trial<Real, Hard>& trial, const Uniforms<Real>& u) {
  const Proposal<Real> proposal(physics, chain, trial, u);
  const Real ln_s =
      physics.ordering == Ordering::angular ? max(trial.ln_q + proposal.ln_z, 0.0F) : trial.ln_q;
  Branching<Real> result{0.0F, 0.0F, proposal.ln_z, proposal.ln_k, ln_s, chain.quark()};
  if (physics.scheme == Scheme::updfevolv) {
    weigh_updfevolv(physics, trial, proposal, u.spare, result);
  } else {
    weigh_standard(physics, trial, proposal, u.spare, result);
  }
  return result;
}

}  // namespace ccfm::kernels
