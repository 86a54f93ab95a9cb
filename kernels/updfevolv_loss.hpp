// The loss of the parent in the updfevolv scheme.
//
// At each soft trial the Fortran draws z from a soft part a1(y q)/y and a hard part a1(kappa) D(z)/z, and the
// parent is gone if that z is allowed. Here hard states are made on their own clock, so the hard part only
// serves to decide that loss.
#pragma once

#include "kernels/splitting.hpp"

namespace ccfm::kernels {

template <class Real>
struct HardPart {
  Real integral;
  Real ln_z;  ///< A draw from it.
};

/// D is 1 above z = kappa/q, and a Gaussian in ln z below.
template <class Real>
CCFM_INLINE HardPart<Real> angular_hard_part(const Physics& physics, const Real& a1, const Real& ln_ratio,
                                             const Real& ln_z_max, const Real& u) {
  constexpr float kHalfRootPi = 0.886226925F;
  const Real root = sqrt(a1);
  const Real width = 1.0F / root;
  const Real flat = max(ln_z_max - ln_ratio, 0.0F);
  const Real tail = physics.gauss_tail(root * max(ln_ratio - ln_z_max, 0.0F));
  const Real excess = max(ln_ratio, 0.0F);
  const Real gaussian = kHalfRootPi * width * exp(a1 * excess * excess - tail);
  const Real below = u * (flat + gaussian);  // The area below the z that is drawn.
  const Real depth = physics.gauss_tail_inverse(sqrt(max(tail - log(below / gaussian), 0.0F)));
  const Real ln_z = ln_ratio + select(below > gaussian, below - gaussian, -depth * width);
  return {a1 * (flat + gaussian), min(ln_z, ln_z_max)};
}

/// The probability that the parent is lost, given the soft part's integral and whether its draw is allowed.
template <class Real>
CCFM_INLINE Real updfevolv_loss(const Physics& physics, const Recoil<Real>& recoil, const Real& ln_kappa,
                                const Real& ln_q, const Real& ln_z_max, const Real& ln_z_range,
                                const Real& soft_integral, const MaskOf<Real>& soft_allowed, const Real& u) {
  const Real a1 = 0.72F / (ln_kappa - physics.ln_pole);
  const HardPart<Real> hard = physics.ordering == Ordering::angular
                                  ? angular_hard_part(physics, a1, ln_kappa - ln_q, ln_z_max, u)
                                  : HardPart<Real>{a1 * ln_z_range, ln_z_max - u * ln_z_range};
  const Real z = exp(hard.ln_z);
  const auto hard_allowed = is_allowed(physics, recoil, z, 1.0F - z);
  return (select(soft_allowed, soft_integral, 0.0F) + select(hard_allowed, hard.integral, 0.0F)) /
         max(soft_integral + hard.integral, 1e-20F);
}

}  // namespace ccfm::kernels
