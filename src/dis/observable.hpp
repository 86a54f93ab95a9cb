// How an observable is made of F_T and F_L.
#pragma once

#include <cmath>

#include "dis/box.hpp"
#include "settings/names.hpp"

namespace ccfm {

enum class Flavours { all, charm, beauty };

constexpr bool is_cross_section(Observable observable) { return observable >= Observable::sigma_r; }

constexpr bool is_charged(Process process) { return process >= Process::cc_positron; }

constexpr Flavours flavours_of(Observable observable) {
  const int code = static_cast<int>(observable);
  return static_cast<Flavours>(is_cross_section(observable) ? code - static_cast<int>(Observable::sigma_r)
                                                            : code / 2);
}

/// The factors on F_T and F_L. Valence quarks count as transverse.
constexpr Polarised mixture_of(Observable observable, double y) {
  if (is_cross_section(observable)) return {1, 1 - y * y / (1 + (1 - y) * (1 - y))};
  return {static_cast<int>(observable) % 2 == 0 ? 1.0 : 0.0, 1};
}

inline void check_is_physical(Observable observable, const DisPoint& point) {
  const auto& [x, q2, y] = point;
  if (!(x > 0 && x < 1)) reject("x = {} is not allowed; it must lie between 0 and 1", x);
  if (!(q2 >= 1e-3)) reject("Q2 = {} is not allowed; it must be at least 0.001 GeV^2", q2);
  if (is_cross_section(observable) && !(y > 0 && y <= 1))
    reject("y = {} is not allowed; {} needs a y above 0 and at most 1", y, name_of(observable));
}

constexpr double squared_charge(Parton valence) { return valence == Parton::u_valence ? 4.0 / 9 : 1.0 / 9; }

/// The scale of the gluon and of the coupling.
inline double gluon_scale(const EvolutionSettings& evolution, double q2, double z) {
  return std::max(std::sqrt(q2 / z), evolution.first_scale());
}

}  // namespace ccfm
