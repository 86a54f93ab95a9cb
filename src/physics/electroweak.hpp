// The couplings of the photon, the Z and the W.
#pragma once

#include <numbers>

#include "physics/coupling.hpp"

namespace ccfm {

constexpr double kWMass = 80.385;
constexpr double kZWidth = 2.4952;
constexpr double kAlphaAtZ = 1.0 / 128;
constexpr double kSin2Weinberg = 0.23127;
constexpr double kFermiConstant = 1.16638e-5;    ///< Per GeV².
constexpr double kPicobarnGeV2 = 0.389379372e9;  ///< (hbar c)²

struct Fermion {
  double charge, axial;

  [[nodiscard]] constexpr double vector() const { return axial - 2 * charge * kSin2Weinberg; }
  [[nodiscard]] constexpr double z_strength() const { return vector() * vector() + axial * axial; }
};

constexpr Fermion kElectron{-1, -0.5};

/// `flavour` is 1 for d, up to 6 for t.
constexpr Fermion quark_of(int flavour) {
  return flavour % 2 == 0 ? Fermion{2.0 / 3, 0.5} : Fermion{-1.0 / 3, -0.5};
}

/// The Z's propagator and couplings over the photon's, far above its mass.
constexpr double kZOverPhoton = 1 / (4 * kSin2Weinberg * (1 - kSin2Weinberg));

/// The charged-current cross section in pb/GeV², over the reduced one.
constexpr double charged_current_unit(double x, double q2) {
  const double propagator = kWMass * kWMass / (kWMass * kWMass + q2);
  return kPicobarnGeV2 * kFermiConstant * kFermiConstant / (2 * std::numbers::pi * x) * propagator *
         propagator;
}

}  // namespace ccfm
