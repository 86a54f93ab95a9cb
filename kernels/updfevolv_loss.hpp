// The loss of the parent in the updfevolv scheme: equation (16) of docs/physics.md.
//
// At each soft trial the Fortran draws z from a soft part a1(y q)/y and a hard part a1(kappa) D(z)/z, and the
// parent is gone if that z is allowed. Here hard states are made by their own trials, so the hard part only
// serves to decide that loss.
#pragma once

#include "kernels/vertex.hpp"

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

/// As a rate in z, whose shape is that of the soft part. The hard part is sampled with the spare number.
template <class Real>
CCFM_INLINE Real updfevolv_loss(const Vertex<Real>& v) {
  const Physics& physics = v.physics;
  const Real ln_kappa = 0.5F * log(max(v.kappa2(), 1.0F));
  const Real a1 = 0.72F / (ln_kappa - physics.ln_pole);
  const Real top = ln_z_max(physics, v.recoil.q);
  const Real range = max(top + v.ln_x - physics.ln_x_min, 0.0F);
  const HardPart<Real> hard = physics.ordering == Ordering::angular
                                  ? angular_hard_part(physics, a1, ln_kappa - v.ln_q, top, v.spare)
                                  : HardPart<Real>{a1 * range, top - v.spare * range};
  const Real z = exp(hard.ln_z);
  const Real span = log(mul_add(v.ln_q, 1 / physics.soft.distance, 1.0F));
  const Real soft_integral = 0.72F * span;
  const Real allowed =
      v.if_allowed(soft_integral) + select(is_allowed(physics, v.recoil, z, 1.0F - z), hard.integral, 0.0F);
  return physics.gamma(span) * allowed /
         (max(soft_integral + hard.integral, 1e-20F) * (v.ln_qt - physics.ln_pole) * v.y);
}

}  // namespace ccfm::kernels
