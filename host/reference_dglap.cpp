#include "host/reference_dglap.hpp"

#include <cmath>
#include <numbers>

#include "physics/coupling.hpp"

namespace ccfm::reference {
namespace {

constexpr double kPi2 = std::numbers::pi * std::numbers::pi;

double p_qq(double z, double y) { return 2 / y - 1 - z; }
double p_qg(double z, double y) { return z * z + y * y; }
double p_gq(double z, double y) { return (1 + y * y) / z; }
double p_gg(double z, double y) { return 1 / y + 1 / z - 2 + z * y; }

/// Li2(-z), by its series in ln(1 + z), whose coefficients are Bernoulli's numbers over factorials.
double dilogarithm_of_minus(double z) {
  const double u = std::log1p(z);
  double odd = 0;
  for (const double term : {1.0 / 526901760, -1.0 / 10886400, 1.0 / 211680, -1.0 / 3600, 1.0 / 36, 1.0})
    odd = odd * u * u + term;
  return -u * odd - u * u / 4;
}

}  // namespace

Dglap one_loop_dglap(double z, double y, int nf) {
  return {2 * kCa * p_gg(z, y), nf * p_qg(z, y), kCf * p_gq(z, y), kCf * p_qq(z, y), 0, 0};
}

Dglap two_loop_dglap(double z, double y, int nf) {
  const double tf = nf / 2.0;
  const double lz = std::log(z);
  const double ly = std::log(y);
  const double s2 = -2 * dilogarithm_of_minus(z) + lz * lz / 2 - 2 * lz * std::log1p(z) - kPi2 / 6;
  Dglap p;

  p.same = kCf * kCf *
           (-(2 * lz * ly + 1.5 * lz) * p_qq(z, y) - (1.5 + 3.5 * z) * lz - (1 + z) * lz * lz / 2 - 5 * y);
  p.same += kCf * kCa *
            ((lz * lz / 2 + 11 * lz / 6 + 67.0 / 18 - kPi2 / 6) * p_qq(z, y) + (1 + z) * lz + 20 * y / 3);
  p.same += kCf * tf * (-(2 * lz / 3 + 10.0 / 9) * p_qq(z, y) - 4 * y / 3);

  p.anti = kCf * (kCf - kCa / 2) * (2 * p_qq(-z, 1 + z) * s2 + 2 * (1 + z) * lz + 4 * y);

  p.singlet =
      kCf / 2 *
      (20 / (9 * z) - 2 + 6 * z - 56 * z * z / 9 + (1 + 5 * z + 8 * z * z / 3) * lz - (1 + z) * lz * lz);

  const double ratio = ly - lz;
  p.qg = kCf * tf *
         (4 - 9 * z - (1 - 4 * z) * lz - (1 - 2 * z) * lz * lz + 4 * ly +
          (2 * ratio * ratio - 4 * ratio - 2 * kPi2 / 3 + 10) * p_qg(z, y));
  p.qg += kCa * tf *
          (182.0 / 9 + 14 * z / 9 + 40 / (9 * z) + (136 * z - 38) * lz / 3 - 4 * ly - (2 + 8 * z) * lz * lz +
           2 * p_qg(-z, 1 + z) * s2 +
           (-lz * lz + 44 * lz / 3 - 2 * ly * ly + 4 * ly + kPi2 / 3 - 218.0 / 9) * p_qg(z, y));

  p.gq = kCf * kCf *
         (-2.5 - 3.5 * z + (2 + 3.5 * z) * lz - (1 - z / 2) * lz * lz - 2 * z * ly -
          (3 * ly + ly * ly) * p_gq(z, y));
  p.gq += kCf * kCa *
          (28.0 / 9 + 65 * z / 18 + 44 * z * z / 9 - (12 + 5 * z + 8 * z * z / 3) * lz + (4 + z) * lz * lz +
           2 * z * ly + s2 * p_gq(-z, 1 + z) +
           (-2 * lz * ly + lz * lz / 2 + 11 * ly / 3 + ly * ly - kPi2 / 6 + 0.5) * p_gq(z, y));
  p.gq += kCf * tf * (-4 * z / 3 - (20.0 / 9 + 4 * ly / 3) * p_gq(z, y));

  p.gg = kCf * tf * (-16 + 8 * z + 20 * z * z / 3 + 4 / (3 * z) - (6 + 10 * z) * lz - (2 + 2 * z) * lz * lz);
  p.gg += kCa * tf * (2 - 2 * z + 26 * (z * z - 1 / z) / 9 - 4 * (1 + z) * lz / 3 - 20 * p_gg(z, y) / 9);
  p.gg += kCa * kCa *
          (13.5 * y + 67 * (z * z - 1 / z) / 9 - (25 - 11 * z + 44 * z * z) * lz / 3 + 4 * (1 + z) * lz * lz +
           2 * p_gg(-z, 1 + z) * s2 + (67.0 / 9 - 4 * lz * ly + lz * lz - kPi2 / 3) * p_gg(z, y));
  return p;
}

}  // namespace ccfm::reference
