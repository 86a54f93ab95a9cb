// The terms of NNLO, in double precision. The papers expand in alpha_s / 4 pi, and ccfm in alpha_s / 2 pi.
//
// Splitting functions: the compact parametrisations of S. Moch, J. Vermaseren and A. Vogt, hep-ph/0403192,
// equations (4.22) to (4.24), and hep-ph/0404111, equations (4.32) to (4.35).
// Steps: M. Buza, Y. Matiounine, J. Smith and W. van Neerven, hep-ph/9612398, appendix B, at mu = m. That
// from a gluon to the heavy quarks is A. Vogt's parametrisation, of hep-ph/0408244.
#include <cmath>
#include <numbers>

#include "host/reference_dglap.hpp"
#include "util/quadrature.hpp"

namespace ccfm::reference {
namespace {

/// c0 + c1 t + c2 t² + ...
double series(double t, std::initializer_list<double> coefficients) {
  double sum = 0;
  for (auto c = std::rbegin(coefficients); c != std::rend(coefficients); ++c) sum = sum * t + *c;
  return sum;
}

/// Stands for delta(1 - z) in the small corrections of the parametrisations, since a branching needs a z
/// below 1.
double narrow_peak(double z) { return 100 * std::pow(z, 99); }

}  // namespace

Dglap three_loop_dglap(double z, double y, int nf) {
  const double l = std::log(z);
  const double m = std::log(y);
  const auto in_nf = [nf](double c0, double c1, double c2) { return series(nf, {c0, c1, c2}) / 8; };

  const double pole = in_nf(1174.898, -183.187, -64.0 / 81) / y;
  const double shared = (32 * z * l * (3 * l + 10) / y + 64 + y * series(l, {384, 352, 48})) / 81;
  const double plus =
      pole +
      in_nf(series(z, {1641.1, -3135, 243.6, -522.1}) + series(l, {0, 1258, 294.9, 2400.0 / 81, 128.0 / 81}) +
                m * series(l, {714.1, 563.9, 256.8}),
            series(z, {-197, 381.1, 72.94, 44.79}) -
                series(l, {0, 152.6, 2608.0 / 81, 192.0 / 81 + 1.497 * z}) - m * (5120.0 / 81 + 56.66 * l),
            shared);
  const double minus =
      pole +
      in_nf(series(z, {1860.2, -3505, 297, -433.2}) + series(l, {0, 1465.2, 399.2, 2880.0 / 81, 116.0 / 81}) +
                m * series(l, {714.1, 684, 251.2}),
            series(z, {-216.62, 406.5, 77.89, 34.76}) -
                series(l, {0, 172.69, 3216.0 / 81, 256.0 / 81 + 1.136 * z}) - m * (5120.0 / 81 + 65.43 * l),
            shared);
  Dglap p;
  // The two parametrisations differ in their terms at z = 1, which matters to antiquarks at large x.
  const double excess = in_nf(0.086, -0.006, 0) * narrow_peak(z);
  p.same = (plus + minus + excess) / 2;
  p.anti = (plus - minus - excess) / 2;
  p.valence = in_nf(0,
                    y * (series(z, {151.49, 44.51, -43.12, 4.82}) - m * (163.9 / z + 7.208 * z)) +
                        series(l, {0, 178.04, 6.892, -80.0 / 27, 40.0 / 27}) + l * m * (46.18 * l - 173.1),
                    0);
  p.singlet =
      y / (2 * nf) *
      in_nf(0,
            -(3584.0 / 27 * l + 506) / z + series(l, {0, -661.6, 131.4, -400.0 / 9, 160.0 / 27}) -
                series(m, {0, 72.11, 9.751, 5.926}) + series(z, {177.4, 392.9, -101.4}) - 57.04 * l * m,
            256 / (81 * z) + series(l, {0, 61.75, 17.89, 32.0 / 27}) + series(m, {0, 5.944, 1.778}) +
                series(z, {100.1, -125.2, 49.26, -12.59}) - 1.889 * l * m);
  p.qg =
      in_nf(0,
            -(896.0 / 3 * l + 1268.3) / z + series(l, {0, 424.9, 881.5, -44.0 / 3 - 252.5 * z, 536.0 / 27}) +
                series(m, {0, 104.42, -120.5, -70.0 / 9, 100.0 / 27}) + series(z, {2522, -3316, 2126}) +
                l * m * (1823 - 25.22 * l),
            1112 / (243 * z) - series(l, {0, 254, 90.8 + 98.07 * z, 376.0 / 27 - 11.7 * z, 16.0 / 9}) +
                series(m, {0, -5.496, 200.0 / 27, 20.0 / 27}) + series(z, {-252, 158, 145.4, -139.28}) -
                l * m * (53.09 + 80.616 * l));
  p.gq =
      in_nf((1189.3 * l + 6163.1) / z +
                series(l, {0, 4033, -1794 - 972.9 * z - 447.3 * m, 1568.0 / 9, -4288.0 / 81}) +
                series(m, {0, 2193, 606.3, 2200.0 / 27, 400.0 / 81}) + series(z, {-4307, 489.3, 1452, 146}),
            (71.082 * l - 46.41) / z +
                series(l, {0, 174.8 - 49.68 * m, 20.39 + 108.6 * z, 704.0 / 81, 128.0 / 27}) -
                series(m, {0, 296.7, 68.069, 400.0 / 81}) + series(z, {-183.8, 33.35, -277.9}),
            series(m, {64 * (2 * z - y / z), 320 * (y / z + 0.8 * z), 96 * (y / z + 0.5 * z)}) / 27);
  p.gg = in_nf(2643.521, -412.172, -16.0 / 9) / y +
         in_nf((2675.8 * l + 14214) / z + series(l, {0, 274.4, -7471, 72, -144}) +
                   m * series(l, {3589, 7305, 8757}) + series(z, {-20852, 3968, -3363, 4848}),
               (157.27 * l + 182.96) / z + series(l, {0, 1541, 491.3, 832.0 / 9, 512.0 / 27}) +
                   m * series(l, {-320, 26.15, -808.7}) + series(z, {-350.2, 755.7, -713.8, 559.3}),
               -680 / (243 * z) + series(l, {0, -3.422, 9.68, -32.0 / 27}) -
                   l * m * (115.6 - 85.25 * z + 63.23 * l) + series(z, {-13.878, 153.4, -187.7, 52.75}));
  return p;
}

Dglap step_at_mass(double z, double y, int nf) {
  constexpr double kFermionic = 2.0 / 3 / 4;  // C_F T_R, and the change of the expansion.
  constexpr double kGluonic = 3.0 / 2 / 4;
  constexpr double kZeta2 = std::numbers::pi * std::numbers::pi / 6;
  const double l = std::log(z);
  const double m = std::log(y);
  // Li2(1 - z) and S12(1 - z).
  const int panels = 1 + static_cast<int>(-l / 3);
  const double li = l < 0 ? integrate([](double t) { return t / std::expm1(t); }, 0, -l, panels) : 0;
  const double s12 = l < 0 ? integrate([](double t) { return t * t / std::expm1(t) / 2; }, 0, -l, panels) : 0;
  Dglap p;
  p.same = kFermionic *
           ((1 + z * z) / y * l * (2 * l / 3 + 20.0 / 9) + 8 * y * l / 3 + (44 - 268 * z + 224 / y) / 27);
  p.gq = kFermionic *
         series(m, {(448 * y / z + 344 * z) / 27, 8 * (10 * y / z + 8 * z) / 9, 4 * (2 * y / z + z) / 3});
  p.gg =
      kFermionic * series(l, {80 - 8 / z - 48 * z - 24 * z * z, 32 + 48 * z, 6 + 10 * z, 4 * (1 + z) / 3}) +
      kGluonic * series(l, {(556 / z - 628 + 548 * z - 700 * z * z + 224 / y) / 27 - 4 * z * m / 3,
                            (52 + 88 * z) / 9, 4 * (1 + z) / 3});
  p.qg = (249.6 * z - 24.89 / z - series(l, {187.8, 93.68, 3.292 + 146.8 * m, 1.556}) -
          series(m, {0, 2.77, 0.4, 1.111})) /
         4;
  p.qg -= 0.006 / 4 * narrow_peak(z);
  p.singlet = kFermionic / (2 * nf) *
              ((1 + z) * (32 * s12 + 16 * l * (li - kZeta2) - 4 * l * l * l / 3) +
               (32 / (3 * z) + 8 * y - 32 * z * z / 3) * (li - kZeta2) +
               series(z, {2, 10, 16.0 / 3}) * l * l - series(z, {56.0 / 3, 88.0 / 3, 448.0 / 9}) * l -
               448 / (27 * z) + series(z, {-4.0 / 3, -124.0 / 3, 1600.0 / 27}));
  return p;
}

std::array<Dglap, 3> dglap_terms(Order order, double z, double y, int nf) {
  return {one_loop_dglap(z, y, nf), order > Order::lo ? two_loop_dglap(z, y, nf) : Dglap{},
          order > Order::nlo ? three_loop_dglap(z, y, nf) : Dglap{}};
}

}  // namespace ccfm::reference
