// The kinematics of a branching, which both CCFM schemes share. Equations are those of docs/physics.md.
#pragma once

#include "kernels/model.hpp"

namespace ccfm::kernels {

/// The transverse momenta at a branching with scale q and a given azimuth.
template <class Real>
struct Recoil {
  Real k, q;
  Real cross;  ///< 2 k (1 + cos phi)

  CCFM_INLINE Recoil(const Real& parent_k, const Real& scale, const Real& u) : k(parent_k), q(scale) {
    const Real u2 = u * u;  // A minimax fit of sin(pi u / 2), good to 1e-6.
    const Real sine =
        u * mul_add(mul_add(mul_add(u2, -0.00437101491F, 0.0795006503F), u2, -0.645925962F), u2, 1.57079514F);
    cross = 4.0F * k * sine * sine;
  }

  /// |k + qt n|², in a form that keeps its precision when the two nearly cancel.
  [[nodiscard]] CCFM_INLINE Real k2_after(const Real& qt) const {
    return mul_add(k - qt, k - qt, cross * qt);
  }
};

/// Equation (3): the cut on the new kt, and the consistency constraint.
template <class Real>
CCFM_INLINE auto is_allowed(const Physics& physics, const Recoil<Real>& recoil, const Real& z,
                            const Real& y) {
  const Real qt = y * recoil.q;
  const Real new_k2 = recoil.k2_after(qt);
  const auto above_cut = new_k2 > physics.kt_cut2;
  if (physics.constraint == Constraint::kms) return above_cut && z * qt * recoil.q < new_k2;
  if (physics.constraint == Constraint::ldc) return above_cut && z * qt * qt < new_k2;
  if (physics.constraint == Constraint::bfkl) return above_cut && z * recoil.k * recoil.k < new_k2;
  return above_cut;
}

/// What a clock proposes.
template <class Real>
struct Fraction {
  Real z, y, ln_z;
  Real ln_qt;
};

/// All that a channel may ask about a branching. What none asks is never computed.
template <class Real>
struct Vertex : Fraction<Real> {
  const Physics& physics;
  Real ln_x, ln_q;  ///< Of the parent.
  Recoil<Real> recoil;
  Real spare;  ///< A random number for a loss, which the trial has not used.
  MaskOf<Real> allowed = is_allowed(physics, recoil, this->z, this->y);

  // Equation (2).
  Real ln_k = 0.5F * log(max(recoil.k2_after(this->y * recoil.q), 1e-30F));
  Real ln_s = physics.ordering == Ordering::angular ? max(ln_q + this->ln_z, 0.0F) : ln_q;

  /// |k + q n|²
  [[nodiscard]] CCFM_INLINE Real kappa2() const { return recoil.k2_after(recoil.q); }

  [[nodiscard]] CCFM_INLINE Real alpha_bar(const Real& ln_mu) const { return physics.alpha_bar(ln_mu); }
  [[nodiscard]] CCFM_INLINE Real soft_scale() const {
    return physics.soft_scale == SoftScale::qt ? this->ln_qt : ln_q;
  }
  [[nodiscard]] CCFM_INLINE Real if_allowed(const Real& rate) const { return select(allowed, rate, 0.0F); }
};

/// The largest z of a branching at the scale q.
template <class Real>
CCFM_INLINE Real ln_z_max(const Physics& physics, const Real& q) {
  return physics.fixed_range > 0 ? Real(physics.ln_fixed_z_max) : log(max(1.0F - 1.0F / q, 1e-9F));
}

}  // namespace ccfm::kernels
