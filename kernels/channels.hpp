// The physics of the step: each way to branch, and the lists of them that make a scheme.
//
// Equations are those of docs/physics.md. A channel gives the `rate` at which it makes a child, per
// d ln q² dz dphi/2pi, if the branching is allowed. It may give a `loss` of the parent too. Its overestimate
// says where that rate peaks: `soft` towards z = 1, and `hard` anywhere else. Nothing here knows how it is
// sampled.
#pragma once

#include "kernels/channel_list.hpp"
#include "kernels/non_sudakov.hpp"
#include "kernels/updfevolv_loss.hpp"

namespace ccfm::kernels {

template <class Real>
CCFM_INLINE Real sq(const Real& value) {
  return value * value;
}

/// f(u) of equation (5). The full form, 1/u - 1 + u (1 - u)/2, is factorised.
template <class Real>
CCFM_INLINE Real gluon_term(const Physics& physics, const Real& u) {
  return (physics.splitting == Splitting::singular ? Real(1.0F) : (1.0F - u) * (1.0F + 0.5F * sq(u))) / u;
}

/// alpha_bar(mu_h) f(z) Delta_ns(z, k, q)
template <class Real>
CCFM_INLINE Real hard_gluon_rate(const Vertex<Real>& v, const Real& ln_k) {
  const Real at_k = v.alpha_bar(ln_k);
  const Real rate =
      (v.physics.hard_scale == HardScale::kt ? at_k : v.alpha_bar(v.ln_q)) * gluon_term(v.physics, v.z);
  return v.physics.ordering == Ordering::one_loop
             ? rate
             : rate * non_sudakov(v.physics, v.z, v.ln_z, ln_k, v.ln_q, at_k);
}

// clang-format off

/// Equation (7).
struct GluonSoft : Channel<Kind::gluon, Kind::gluon, Overestimate::soft> {
  CCFM_OF_VERTEX rate(const Vertex<Real>& v) { return v.alpha_bar(v.soft_scale()) * gluon_term(v.physics, v.y); }
  CCFM_OF_VERTEX loss(const Vertex<Real>& v) { return v.if_allowed(rate(v)); }
};

/// Equation (8).
struct GluonHard : Channel<Kind::gluon, Kind::gluon, Overestimate::hard, 3> {
  CCFM_OF_VERTEX rate(const Vertex<Real>& v) { return hard_gluon_rate(v, max(v.ln_k, 0.0F)); }
};

/// Equation (9).
struct QuarkToQuark : Channel<Kind::quark, Kind::quark, Overestimate::soft> {
  CCFM_OF_VERTEX rate(const Vertex<Real>& v) { return v.alpha_bar(v.soft_scale()) * (2.0F / 9) * (1.0F + sq(v.z)) / v.y; }
  CCFM_OF_VERTEX loss(const Vertex<Real>& v) { return v.if_allowed(rate(v)); }
};

/// Equation (10), or (12) for the rate with sea = "tmd". There t = y (k + q n).
struct GluonToSea : Channel<Kind::gluon, Kind::quark, Overestimate::hard, 2> {
  CCFM_OF_VERTEX strength(const Vertex<Real>& v) { return v.alpha_bar(v.soft_scale()) * v.physics.sea_factor; }
  CCFM_OF_VERTEX rate(const Vertex<Real>& v) {
    if (v.physics.sea != Sea::tmd) return strength(v) * (sq(v.z) + sq(v.y));
    const Real t2 = sq(v.y) * v.kappa2();
    const Real off_shell = v.z * v.y * sq(v.recoil.k);
    const Real share = t2 / max(t2 + off_shell, 1e-30F);
    return strength(v) * (sq(share) * (sq(v.z) + sq(v.y)) + 4.0F * v.z * v.y * share * (1.0F - share));
  }
  CCFM_OF_VERTEX loss(const Vertex<Real>& v) { return v.if_allowed(strength(v) * (sq(v.z) + sq(v.y)) / 2.0F); }
};

/// Equation (11).
struct SeaToGluon : Channel<Kind::quark, Kind::gluon, Overestimate::hard> {
  CCFM_OF_VERTEX rate(const Vertex<Real>& v) { return v.alpha_bar(v.soft_scale()) * (2.0F / 9) * (1.0F + sq(v.y)) / v.z; }
};

/// Equation (14), and the loss of equation (16). Nothing happens where kappa is at most q0.
struct FortranSoft : Channel<Kind::gluon, Kind::gluon, Overestimate::soft> {
  CCFM_OF_VERTEX rate(const Vertex<Real>& v) {
    const Real a1 = 0.72F / (v.ln_qt - v.physics.ln_pole);
    const Real over_a1_at_q = (v.ln_q - v.physics.ln_pole) * (1 / 0.72F);
    const Real coupling = v.physics.ordering == Ordering::angular ? v.alpha_bar(v.ln_qt) * a1 * over_a1_at_q : a1;
    return select(v.kappa2() > 1.0F, coupling * gluon_term(v.physics, v.y), 0.0F);
  }
  CCFM_OF_VERTEX loss(const Vertex<Real>& v) { return select(v.kappa2() > 1.0F, updfevolv_loss(v), 0.0F); }
};

/// Equation (15).
struct FortranHard : Channel<Kind::gluon, Kind::gluon, Overestimate::hard> {
  CCFM_OF_VERTEX rate(const Vertex<Real>& v) {
    return select(v.kappa2() > 1.0F, hard_gluon_rate(v, 0.5F * log(max(v.kappa2(), 1.0F))), 0.0F);
  }
};

// The pb scheme, equation (19). A parton loses z P to each branching. Where it stays what it is, the same z P makes
// the child of a soft trial, and the rest, y P, that of a hard one.

struct DglapGluonSoft : Channel<Kind::gluon, Kind::gluon, Overestimate::soft> {
  CCFM_OF_VERTEX rate(const DglapVertex<Real>& v) { return v.z * v.p.gg; }
  CCFM_OF_VERTEX loss(const DglapVertex<Real>& v) { return v.z * v.p.gg; }
};

struct DglapGluonHard : Channel<Kind::gluon, Kind::gluon, Overestimate::hard, 3> {
  CCFM_OF_VERTEX rate(const DglapVertex<Real>& v) { return v.y * v.p.gg; }
};

struct DglapGluonToSea : Channel<Kind::gluon, Kind::quark, Overestimate::hard, 2> {
  CCFM_OF_VERTEX rate(const DglapVertex<Real>& v) { return v.p.qg; }
  CCFM_OF_VERTEX loss(const DglapVertex<Real>& v) { return v.z * rate(v); }
  CCFM_SPECIES_OF_VERTEX species(const DglapVertex<Real>& v) { return v.new_sea(); }
};

struct DglapQuarkSoft : Channel<Kind::quark, Kind::quark, Overestimate::soft> {
  CCFM_OF_VERTEX rate(const DglapVertex<Real>& v) { return v.z * v.p.same; }
  CCFM_OF_VERTEX loss(const DglapVertex<Real>& v) { return v.z * v.p.same; }
  CCFM_SPECIES_OF_VERTEX species(const DglapVertex<Real>& v) { return v.species; }
};

struct DglapQuarkHard : Channel<Kind::quark, Kind::quark, Overestimate::hard, 6> {
  CCFM_OF_VERTEX rate(const DglapVertex<Real>& v) { return v.y * v.p.same; }
  CCFM_SPECIES_OF_VERTEX species(const DglapVertex<Real>& v) { return v.species; }
};

struct DglapQuarkToGluon : Channel<Kind::quark, Kind::gluon, Overestimate::hard, 10> {
  CCFM_OF_VERTEX rate(const DglapVertex<Real>& v) { return v.p.gq; }
  CCFM_OF_VERTEX loss(const DglapVertex<Real>& v) { return v.z * rate(v); }
};

struct DglapQuarkToAntiquark : Channel<Kind::quark, Kind::quark, Overestimate::hard> {
  CCFM_OF_VERTEX rate(const DglapVertex<Real>& v) { return v.p.anti; }
  CCFM_OF_VERTEX loss(const DglapVertex<Real>& v) { return v.z * rate(v); }
  CCFM_SPECIES_OF_VERTEX species(const DglapVertex<Real>& v) { return v.antiquark(); }
};

struct DglapQuarkToSea : Channel<Kind::quark, Kind::quark, Overestimate::hard, 3> {
  CCFM_OF_VERTEX rate(const DglapVertex<Real>& v) { return 2.0F * v.nf * v.p.singlet; }
  CCFM_OF_VERTEX loss(const DglapVertex<Real>& v) { return v.z * rate(v); }
  CCFM_SPECIES_OF_VERTEX species(const DglapVertex<Real>& v) { return v.new_sea(); }
};

// At NNLO these take the place of four of those, and the last is new. An asymmetry is lost as a quark is.

struct NnloGluonToSea : DglapGluonToSea {
  CCFM_OF_VERTEX rate(const NnloVertex<Real>& v) { return v.sea_factor * v.p.qg; }
  CCFM_SPECIES_OF_VERTEX species(const NnloVertex<Real>& v) { return v.made_sea(); }
};

struct NnloQuarkToGluon : DglapQuarkToGluon {
  CCFM_OF_VERTEX rate(const NnloVertex<Real>& v) { return v.if_parton(v.p.gq); }
};

struct NnloQuarkToAntiquark : DglapQuarkToAntiquark {
  CCFM_OF_VERTEX rate(const NnloVertex<Real>& v) { return select(v.is_asymmetry(), -1.0F * v.p.anti, v.p.anti); }
  CCFM_SPECIES_OF_VERTEX species(const NnloVertex<Real>& v) { return select(v.is_asymmetry(), v.species, v.antiquark()); }
};

struct NnloQuarkToSea : DglapQuarkToSea {
  CCFM_OF_VERTEX rate(const NnloVertex<Real>& v) { return v.if_parton(v.sea_factor * DglapQuarkToSea::rate<Real>(v)); }
  CCFM_SPECIES_OF_VERTEX species(const NnloVertex<Real>& v) { return v.made_sea(); }
};

struct NnloQuarkToAsymmetry : Channel<Kind::quark, Kind::quark, Overestimate::hard, 2> {
  CCFM_OF_VERTEX rate(const NnloVertex<Real>& v) {
    const std::uint32_t own = v.physics.own_quark;
    const Real sign = select(v.species > own, Real(-1.0F), select(v.species > own - 1, Real(1.0F), Real(0.0F)));
    return v.valence * select(v.is_asymmetry(), 1.0F, float{kAsymmetryScale} * sign);
  }
  CCFM_SPECIES_OF_VERTEX species(const NnloVertex<Real>& v) {
    return select(v.species > v.physics.own_quark - 1, v.new_sea() + (v.physics.own_quark + 1), v.species);
  }
};

// clang-format on

using Gluons = ChannelList<GluonSoft, GluonHard>;
using GluonsAndSea = ChannelList<GluonSoft, GluonHard, QuarkToQuark, GluonToSea, SeaToGluon>;
using Valence = ChannelList<QuarkToQuark>;
using Updfevolv = ChannelList<FortranSoft, FortranHard>;

struct PartonBranching
    : ChannelList<DglapGluonSoft, DglapGluonHard, DglapGluonToSea, DglapQuarkSoft, DglapQuarkHard,
                  DglapQuarkToGluon, DglapQuarkToAntiquark, DglapQuarkToSea> {
  template <class Real>
  using Seen = DglapVertex<Real>;
};

struct PartonBranchingNnlo
    : ChannelList<DglapGluonSoft, DglapGluonHard, NnloGluonToSea, DglapQuarkSoft, DglapQuarkHard,
                  NnloQuarkToGluon, NnloQuarkToAntiquark, NnloQuarkToSea, NnloQuarkToAsymmetry> {
  template <class Real>
  using Seen = NnloVertex<Real>;
};

/// Returns action(list), for the list that a cascade runs. The step is compiled for each.
template <class Action>
CCFM_INLINE auto with_channels(ChannelSet set, const Action& action) {
  if (set == ChannelSet::gluons) return action(Gluons{});
  if (set == ChannelSet::gluons_and_sea) return action(GluonsAndSea{});
  if (set == ChannelSet::valence) return action(Valence{});
  if (set == ChannelSet::updfevolv) return action(Updfevolv{});
  if (set == ChannelSet::parton_branching) return action(PartonBranching{});
  return action(PartonBranchingNnlo{});
}

}  // namespace ccfm::kernels
