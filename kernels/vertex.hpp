// The kinematics of a branching, which all schemes share. Equations are those of docs/physics.md.
#pragma once

#include "kernels/model.hpp"
#include "kernels/nnlo.hpp"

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

/// What a trial proposes.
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
  Real spare;            ///< A random number for a loss, which the trial has not used.
  WordOf<Real> species;  ///< Of the parent.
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

/// A vertex of the pb scheme, with the rates of equation (18).
template <class Real>
struct DglapVertex : Vertex<Real> {
  Real nf;
  Splittings<Real> p;

  explicit CCFM_INLINE DglapVertex(const Vertex<Real>& v) : DglapVertex(v, v.physics.a(coupling_scale(v))) {}

  static CCFM_INLINE Real coupling_scale(const Vertex<Real>& v) {
    return v.physics.soft_scale == SoftScale::qt ? max(v.ln_qt, v.physics.ln_frozen) : v.ln_q;
  }

  CCFM_INLINE DglapVertex(const Vertex<Real>& v, const Real& a) : Vertex<Real>(v) {
    const Physics& own = v.physics;
    nf = min(max(own.a.by_flavours(v.ln_q, 3, 4, 5, 6), own.first_flavours), own.last_flavours);
    p = one_loop(v.z, v.y, nf);
    if (own.a.two_loops) {
      const Splittings<Real> q = two_loops(v.z, v.y, v.ln_z, v.ln_qt - v.ln_q, nf);
      p = {p.gg + a * q.gg, p.qg + a * q.qg, p.gq + a * q.gq, p.same + a * q.same, a * q.anti, a * q.singlet};
    }
    p = {a * p.gg, a * p.qg, a * p.gq, a * p.same, a * p.anti, a * p.singlet};
  }

  /// The species that is shared equally among the quarks and antiquarks which are active here.
  [[nodiscard]] CCFM_INLINE WordOf<Real> new_sea() const {
    return to_word(nf + (1.5F - this->physics.first_flavours));
  }

  /// A sea is its own.
  [[nodiscard]] CCFM_INLINE WordOf<Real> antiquark() const {
    const std::uint32_t own = this->physics.own_quark;
    return select(this->species > own - 1, (2 * own + 1) - this->species, this->species);
  }
};

/// The same at NNLO. At a mass, `p` holds the chances of equation (27) in place of rates.
template <class Real>
struct NnloVertex : DglapVertex<Real> {
  Real valence;
  /// The new flavour alone is nf times the new sea, less nf - 1 times the old one. A trial takes one of the
  /// two.
  Real sea_factor = 1.0F, sea_shift = 0.0F;

  explicit CCFM_INLINE NnloVertex(const Vertex<Real>& v)
      : NnloVertex(v, v.physics.a_nnlo(v.physics.a, DglapVertex<Real>::coupling_scale(v))) {}

  CCFM_INLINE NnloVertex(const Vertex<Real>& v, const Real& a) : DglapVertex<Real>(v, a) {
    Splittings<Real>& own = this->p;
    const Real ln_y = v.ln_qt - v.ln_q;
    valence = add_three_loops(own, a * a * a, v.z, v.y, v.ln_z, ln_y, this->nf);
    const Real above = v.physics.steps.coupling_at(v.ln_q);
    const auto at_mass = above > 0.0F;
    if (!any(at_mass)) return;
    this->nf = select(at_mass, this->nf + 1.0F, this->nf);
    const Splittings<Real> step = step_at_mass(v.z, v.y, v.ln_z, ln_y, this->nf);
    const auto of = [&](Real Splittings<Real>::*term)
                        CCFM_LAMBDA { return select(at_mass, above * above * step.*term, own.*term); };
    using P = Splittings<Real>;
    own = {of(&P::gg), of(&P::qg), of(&P::gq), of(&P::same), of(&P::anti), of(&P::singlet)};
    valence = select(at_mass, 0.0F, valence);
    const auto to_old =
        (to_word(v.spare * 4096.0F) & 1U) > 0U;  // The choice of a channel hardly feels this bit.
    sea_factor = select(at_mass, select(to_old, 2.0F - 2.0F * this->nf, 2.0F * this->nf), 1.0F);
    sea_shift = select(at_mass && to_old, Real(1.0F), Real(0.0F));
  }

  [[nodiscard]] CCFM_INLINE WordOf<Real> made_sea() const { return this->new_sea() - to_word(sea_shift); }
  [[nodiscard]] CCFM_INLINE MaskOf<Real> is_asymmetry() const {
    return this->species > this->physics.own_quark + 1;
  }

  /// An asymmetry makes as many gluons and pairs with one sign as with the other.
  [[nodiscard]] CCFM_INLINE Real if_parton(const Real& rate) const {
    return select(is_asymmetry(), 0.0F, rate);
  }
};

/// The largest z of a branching at the scale q.
template <class Real>
CCFM_INLINE Real ln_z_max(const Physics& physics, const Real& q) {
  return physics.fixed_range > 0 ? Real(physics.ln_fixed_z_max) : log(max(1.0F - 1.0F / q, 1e-9F));
}

}  // namespace ccfm::kernels
