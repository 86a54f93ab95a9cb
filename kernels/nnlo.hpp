// The three-loop splitting functions and the steps at the masses, for the chain step. host/reference_nnlo.cpp
// names their sources, and has them as the papers do. l is ln z, and m is ln y.
#pragma once

#include "kernels/dglap.hpp"

namespace ccfm::kernels {

/// c0 + c1 t + c2 t² + ...
template <class Real, class... Higher>
CCFM_INLINE Real horner(const Real& t, float c0, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return Real(c0);
  } else {
    return mul_add(horner(t, higher...), t, Real(c0));
  }
}

/// Stands for delta(1 - z).
template <class Real>
CCFM_INLINE Real narrow_peak(const Real& l) {
  return 100.0F * exp(max(99.0F * l, -30.0F));
}

/// Adds `factor` times the three-loop terms to `p`. Returns the same for the rate into quarks less
/// antiquarks.
template <class Real>
CCFM_INLINE Real add_three_loops(Splittings<Real>& p, Real factor, const Real& z, const Real& y,
                                 const Real& l, const Real& m, const Real& nf) {
  factor = 0.125F * factor;
  const Real over_z = 1.0F / z, over_y = 1.0F / y, lm = l * m, zl2 = z * l * l;
  const auto in_nf = [&](const Real& c0, const Real& c1, const Real& c2)
                         CCFM_LAMBDA { return factor * mul_add(mul_add(c2, nf, c1), nf, c0); };
  // clang-format off
  // These two are half the sum and half the difference of the papers' plus and minus.
  const Real excess = factor * horner(nf, 0.043F, -0.003F) * narrow_peak(l);
  p.same = p.same + excess + in_nf(
      1174.898F * over_y + horner(z, 1750.65F, -3320.0F, 270.3F, -477.65F)
          + l * horner(l, 1361.6F, 347.05F, 2640.0F / 81, 122.0F / 81) + m * horner(l, 714.1F, 623.95F, 254.0F),
      -183.187F * over_y + horner(z, -206.81F, 393.8F, 75.415F, 39.775F) - 1.3165F * zl2 * l
          - l * horner(l, 162.645F, 2912.0F / 81, 224.0F / 81) - m * horner(l, 5120.0F / 81, 61.045F),
      (over_y * (z * l * horner(l, 320.0F, 96.0F) - 64.0F * z) + y * horner(l, 384.0F, 352.0F, 48.0F)) * (1.0F / 81));
  p.anti = p.anti - excess + in_nf(
      horner(z, -109.55F, 185.0F, -26.7F, -44.45F) + l * horner(l, -103.6F, -52.15F, -240.0F / 81, 6.0F / 81)
          + lm * horner(l, -60.05F, 2.8F),
      horner(z, 9.81F, -12.7F, -2.475F, 5.015F) + l * horner(l, 10.045F, 304.0F / 81, 32.0F / 81) - 0.1805F * zl2 * l
          + 4.385F * lm,
      0.0F);
  p.singlet = p.singlet + 0.5F * y * in_nf(
      over_z * horner(l, -506.0F, -3584.0F / 27) + l * horner(l, -661.6F, 131.4F, -400.0F / 9, 160.0F / 27)
          - m * horner(m, 72.11F, 9.751F, 5.926F) + horner(z, 177.4F, 392.9F, -101.4F) - 57.04F * lm,
      256.0F / 81 * over_z + l * horner(l, 61.75F, 17.89F, 32.0F / 27) + m * horner(m, 5.944F, 1.778F)
          + horner(z, 100.1F, -125.2F, 49.26F, -12.59F) - 1.889F * lm,
      0.0F);
  p.qg = p.qg + in_nf(
      0.0F,
      over_z * horner(l, -1268.3F, -896.0F / 3) + l * horner(l, 424.9F, 881.5F, -44.0F / 3, 536.0F / 27) - 252.5F * zl2 * l
          + m * horner(m, 104.42F, -120.5F, -70.0F / 9, 100.0F / 27) + horner(z, 2522.0F, -3316.0F, 2126.0F)
          + lm * horner(l, 1823.0F, -25.22F),
      1112.0F / 243 * over_z - l * horner(l, 254.0F, 90.8F, 376.0F / 27, 16.0F / 9) + zl2 * horner(l, -98.07F, 11.7F)
          + m * horner(m, -5.496F, 200.0F / 27, 20.0F / 27) + horner(z, -252.0F, 158.0F, 145.4F, -139.28F)
          - lm * horner(l, 53.09F, 80.616F));
  p.gq = p.gq + in_nf(
      over_z * horner(l, 6163.1F, 1189.3F) + l * horner(l, 4033.0F, -1794.0F, 1568.0F / 9, -4288.0F / 81) - 972.9F * zl2
          + m * horner(m, 2193.0F, 606.3F, 2200.0F / 27, 400.0F / 81) + horner(z, -4307.0F, 489.3F, 1452.0F, 146.0F)
          - 447.3F * l * lm,
      over_z * horner(l, -46.41F, 71.082F) + l * horner(l, 174.8F, 20.39F, 704.0F / 81, 128.0F / 27) + 108.6F * zl2
          - m * horner(m, 296.7F, 68.069F, 400.0F / 81) + horner(z, -183.8F, 33.35F, -277.9F) - 49.68F * lm,
      (y * over_z * horner(m, -64.0F, 320.0F, 96.0F) + z * horner(m, 128.0F, 256.0F, 48.0F)) * (1.0F / 27));
  p.gg = p.gg + in_nf(
      2643.521F * over_y + over_z * horner(l, 14214.0F, 2675.8F) + l * horner(l, 274.4F, -7471.0F, 72.0F, -144.0F)
          + m * horner(l, 3589.0F, 7305.0F, 8757.0F) + horner(z, -20852.0F, 3968.0F, -3363.0F, 4848.0F),
      -412.172F * over_y + over_z * horner(l, 182.96F, 157.27F) + l * horner(l, 1541.0F, 491.3F, 832.0F / 9, 512.0F / 27)
          + m * horner(l, -320.0F, 26.15F, -808.7F) + horner(z, -350.2F, 755.7F, -713.8F, 559.3F),
      -16.0F / 9 * over_y - 680.0F / 243 * over_z + l * horner(l, -3.422F, 9.68F, -32.0F / 27)
          - lm * (horner(l, 115.6F, 63.23F) - 85.25F * z) + horner(z, -13.878F, 153.4F, -187.7F, 52.75F));
  // ln y / z would lose its digits at small z.
  const Real m_over_z = select(z < 0.01F, horner(z, -1.0F, -0.5F, -1.0F / 3), m * over_z);
  return factor * nf * (y * (horner(z, 151.49F, 44.51F, -43.12F, 4.82F) - 163.9F * m_over_z - 7.208F * z * m)
                        + l * horner(l, 178.04F, 6.892F, -80.0F / 27, 40.0F / 27) + lm * horner(l, -173.1F, 46.18F));
  // clang-format on
}

/// The factor of a². The term from a quark to the heavy ones is our own fit to the exact one, good to 1e-5.
template <class Real>
CCFM_INLINE Splittings<Real> step_at_mass(const Real& z, const Real& y, const Real& l, const Real& m,
                                          const Real& nf) {
  const Real over_z = 1.0F / z, over_y = 1.0F / y;
  // clang-format off
  Splittings<Real> p;
  p.gg = (horner(l, 80.0F, 32.0F, 6.0F, 4.0F / 3) + z * horner(l, -48.0F, 48.0F, 10.0F, 4.0F / 3) - 8.0F * over_z - 24.0F * z * z) * (1.0F / 6)
       + ((556.0F * over_z + 224.0F * over_y + horner(z, -628.0F, 548.0F, -700.0F)) * (1.0F / 27) - 4.0F / 3 * z * m
          + l * (horner(l, 52.0F / 9, 4.0F / 3) + z * horner(l, 88.0F / 9, 4.0F / 3))) * 0.375F;
  p.qg = (249.6F * z - 24.89F * over_z - horner(l, 187.8F, 93.68F, 3.292F, 1.556F)
          - m * (146.8F * l * l + horner(m, 2.77F, 0.4F, 1.111F)) - 0.006F * narrow_peak(l)) * 0.25F;
  p.gq = (y * over_z * horner(m, 448.0F / 27, 80.0F / 9, 8.0F / 3) + z * horner(m, 344.0F / 27, 64.0F / 9, 4.0F / 3)) * (1.0F / 6);
  p.same = (over_y * ((1.0F + z * z) * l * horner(l, 20.0F / 9, 2.0F / 3) + 224.0F / 27) + 8.0F / 3 * y * l
            + horner(z, 44.0F / 27, -268.0F / 27)) * (1.0F / 6);
  p.anti = 0.0F;
  p.singlet = (y * (horner(z, -8.14744104F, 8.651464F, -1.64022F) - 11.0617342F * over_z)
               + l * (horner(l, -10.29039164F, 0.74655611F, -0.91310849F) + z * horner(l, 4.19879569F, 11.10896372F, -1.68961541F)))
              / (8.0F * nf);
  // clang-format on
  return p;
}

}  // namespace ccfm::kernels
