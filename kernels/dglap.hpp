// The splitting functions of the pb scheme: equation (18) of docs/physics.md.
//
// The two-loop terms are those of G. Curci, W. Furmanski and R. Petronzio, in the notation of R. K. Ellis,
// W. J. Stirling and B. R. Webber, "QCD and Collider Physics", section 4.3.
#pragma once

#include "kernels/scalar.hpp"

namespace ccfm::kernels {

template <class Real>
struct Splittings {
  Real gg, qg, gq;
  Real same, anti, singlet;
};

constexpr float kColourA = 3;
constexpr float kColourF = 4.0F / 3;
constexpr float kZeta2 = 1.64493407F;

template <class Real>
CCFM_INLINE Splittings<Real> one_loop(const Real& z, const Real& y, const Real& nf) {
  const Real over_z = 1.0F / z;
  const Real over_y = 1.0F / y;
  return {2 * kColourA * (over_y + over_z - 2.0F + z * y),
          nf * (z * z + y * y),
          kColourF * (1.0F + y * y) * over_z,
          kColourF * (1.0F + z * z) * over_y,
          0.0F,
          0.0F};
}

/// S2(z) = -2 Li2(-z) + ln² z / 2 - 2 ln z ln(1 + z) - pi²/6. In u = ln(1 + z), Li2 is a short series.
template <class Real>
CCFM_INLINE Real crossed_integral(const Real& z, const Real& ln_z) {
  const Real u = log(1.0F + z);
  const Real minus_dilogarithm =
      u * (1.0F + u * (0.25F + u * (1.0F / 36 - u * u * (1.0F / 3600 - u * u * (1.0F / 211680)))));
  return 2.0F * minus_dilogarithm + ln_z * (0.5F * ln_z - 2.0F * u) - kZeta2;
}

/// l is ln z, and m is ln y.
template <class Real>
CCFM_INLINE Splittings<Real> two_loops(const Real& z, const Real& y, const Real& l, const Real& m,
                                       const Real& nf) {
  constexpr float kFF = kColourF * kColourF;
  constexpr float kFA = kColourF * kColourA;
  constexpr float kAA = kColourA * kColourA;
  const Real ft = 0.5F * kColourF * nf;
  const Real at = 0.5F * kColourA * nf;
  const Real z2 = z * z, l2 = l * l, m2 = m * m, lm = l * m;
  const Real over_z = 1.0F / z, over_y = 1.0F / y, over_sum = 1.0F / (1.0F + z);
  const Real s2 = crossed_integral(z, l);

  // The one-loop shapes, at z and at -z.
  const Real qq = (1.0F + z2) * over_y, qq_crossed = (1.0F + z2) * over_sum;
  const Real qg = z2 + y * y, qg_crossed = qg + 4.0F * z;
  const Real gq = (1.0F + y * y) * over_z, gq_crossed = -gq - 4.0F;
  const Real gg = over_y + over_z - 2.0F + z * y, gg_crossed = over_sum - over_z - 2.0F - z - z2;

  // clang-format off
  Splittings<Real> p;
  p.gg = ft * (-16.0F + 8.0F * z + 20.0F / 3 * z2 + 4.0F / 3 * over_z - (6.0F + 10.0F * z) * l - (2.0F + 2.0F * z) * l2)
       + at * (2.0F * y + 26.0F / 9 * (z2 - over_z) - 4.0F / 3 * (1.0F + z) * l - 20.0F / 9 * gg)
       + kAA * (13.5F * y + 67.0F / 9 * (z2 - over_z) - (25.0F / 3 - 11.0F / 3 * z + 44.0F / 3 * z2) * l
                + 4.0F * (1.0F + z) * l2 + 2.0F * gg_crossed * s2 + (67.0F / 9 - 2 * kZeta2 - 4.0F * lm + l2) * gg);
  p.qg = ft * (4.0F - 9.0F * z - (1.0F - 4.0F * z) * l - (1.0F - 2.0F * z) * l2 + 4.0F * m
               + (10.0F - 4 * kZeta2 + 2.0F * (m - l) * (m - l - 2.0F)) * qg)
       + at * (182.0F / 9 + 14.0F / 9 * z + 40.0F / 9 * over_z + (136.0F / 3 * z - 38.0F / 3) * l - 4.0F * m
               - (2.0F + 8.0F * z) * l2 + 2.0F * qg_crossed * s2
               + (2 * kZeta2 - 218.0F / 9 - l2 + 44.0F / 3 * l - 2.0F * m2 + 4.0F * m) * qg);
  p.gq = kFF * (-2.5F - 3.5F * z + (2.0F + 3.5F * z) * l - (1.0F - 0.5F * z) * l2 - 2.0F * z * m - (3.0F * m + m2) * gq)
       + kFA * (28.0F / 9 + 65.0F / 18 * z + 44.0F / 9 * z2 - (12.0F + 5.0F * z + 8.0F / 3 * z2) * l + (4.0F + z) * l2
                + 2.0F * z * m + gq_crossed * s2 + (0.5F - kZeta2 - 2.0F * lm + 0.5F * l2 + 11.0F / 3 * m + m2) * gq)
       - ft * (4.0F / 3 * z + (20.0F / 9 + 4.0F / 3 * m) * gq);
  p.same = -kFF * ((2.0F * lm + 1.5F * l) * qq + (1.5F + 3.5F * z) * l + 0.5F * (1.0F + z) * l2 + 5.0F * y)
         + kFA * ((67.0F / 18 - kZeta2 + 0.5F * l2 + 11.0F / 6 * l) * qq + (1.0F + z) * l + 20.0F / 3 * y)
         - ft * ((2.0F / 3 * l + 10.0F / 9) * qq + 4.0F / 3 * y);
  p.anti = (kFF - kFA / 2) * (2.0F * qq_crossed * s2 + 2.0F * (1.0F + z) * l + 4.0F * y);
  p.singlet = 0.5F * kColourF * (20.0F / 9 * over_z - 2.0F + 6.0F * z - 56.0F / 9 * z2
                                 + (1.0F + 5.0F * z + 8.0F / 3 * z2) * l - (1.0F + z) * l2);
  // clang-format on
  return p;
}

}  // namespace ccfm::kernels
