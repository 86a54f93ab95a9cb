// The factors of a branching, in single precision. src/physics/ states the same ones in double.
#pragma once

#include "kernels/model.hpp"

namespace ccfm::kernels {

constexpr float kQuarkColour = 4.0F / 9;  // C_F / C_A

/// u f(u), where P_gg = f(1 - z) + f(z) Delta_ns.
template <class Real>
CCFM_INLINE Real gluon_term(const Physics& physics, const Real& u) {
  if (physics.splitting == Splitting::singular) return 1.0F;
  return (1.0F - u) * mul_add(u * u, 0.5F, 1.0F);
}

/// (1 + u²)/2: y P_qq for u = z, and z P_gq for u = y, both over C_F / C_A.
template <class Real>
CCFM_INLINE Real quark_term(const Real& u) {
  return mul_add(u * u, 0.5F, 0.5F);
}

/// The collinear g -> q qbar, summed over flavours.
template <class Real>
CCFM_INLINE Real sea_term(const Physics& physics, const Real& z, const Real& y) {
  return physics.sea_factor * (z * z + y * y);
}

/// Its kt-dependent form. Since t = k' - z k = y (k + q n), t² is y² kappa².
template <class Real>
CCFM_INLINE Real tmd_sea_term(const Physics& physics, const Real& z, const Real& y, const Real& k2,
                              const Real& kappa2) {
  const Real t2_over_y = y * kappa2;
  const Real denominator = t2_over_y + z * k2;
  const Real ratio = t2_over_y / denominator;
  return ratio * (ratio * sea_term(physics, z, y) + 4 * physics.sea_factor * z * z * y * k2 / denominator);
}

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

/// The cut on the new kt, and the consistency constraint.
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

/// Delta_ns(z, k, q). `alpha_bar` is taken at k. The integrands are listed in src/physics/non_sudakov.hpp.
template <class Real>
CCFM_INLINE Real non_sudakov(const Physics& physics, const Real& z, const Real& ln_z, const Real& ln_k,
                             const Real& ln_q, const Real& alpha_bar) {
  const Real ln_ratio = ln_k - ln_q;
  const Real low = max(ln_ratio - ln_z, 0.0F);  // ln(k / u q) at the two ends of the integral.
  const Real high = max(ln_ratio, 0.0F);
  if (physics.non_sudakov == NonSudakovForm::full) {
    const auto regular = [](const Real& u, const Real& l) {
      const Real inner = mul_add(u, mul_add(l, 1.0F / 3, 1.0F / 9), mul_add(l, -0.5F, -0.25F));
      return u * mul_add(u, inner, mul_add(l, 2.0F, 2.0F));
    };
    const Real z0 = exp(ln_ratio - high);
    const Real integral = (low - high) * (low + high) + regular(z, low) - regular(z0, high);
    return select(low > 0.0F, exp(-alpha_bar * integral), 1.0F);
  }
  if (physics.non_sudakov == NonSudakovForm::singular) {
    const auto primitive = [frozen = ln_k - physics.ln_cutoff](const Real& l) {
      const Real running = min(l, frozen);
      return running * (l + l - running);
    };
    return exp(alpha_bar * (primitive(high) - primitive(low)));
  }
  const auto primitive = [top = ln_k - physics.ln_pole](const Real& l) {
    const Real t = max(top - l, 1e-10F);
    return t * (1.0F + log(top / t));
  };
  const auto perturbative = ln_z + ln_q > max(physics.ln_cutoff, physics.ln_pole);
  return select(perturbative, exp(1.44F * (primitive(low) - primitive(high))), 0.0F);
}

}  // namespace ccfm::kernels
