// Splitting functions, in units of alpha_bar, and the conditions on a branching. y is 1 - z.
#pragma once

#include "physics/coupling.hpp"

namespace ccfm {

/// f(u) of P_gg = f(1 - z) + f(z) Delta_ns: the soft term and the hard one.
inline double gluon_term(Splitting splitting, double u) {
  return splitting == Splitting::singular ? 1 / u : 1 / u - 1 + u * (1 - u) / 2;
}

inline double quark_to_quark(double z, double y) { return kCf / (2 * kCa) * (1 + z * z) / y; }

inline double quark_to_gluon(double z, double y) { return kCf / (2 * kCa) * (1 + y * y) / z; }

/// Summed over quarks and antiquarks.
inline double gluon_to_sea(int flavours, double z, double y) {
  return 2 * flavours * (z * z + y * y) / (4 * kCa);
}

/// The kt-dependent form of S. Catani and F. Hautmann, for a gluon with k² and t = k' - z k.
inline double gluon_to_sea_tmd(int flavours, double z, double y, double k2, double t2) {
  const double ratio = t2 / (t2 + z * y * k2);
  return 2 * flavours * ratio * ratio * (z * z + y * y + 4 * z * z * y * y * k2 / t2) / (4 * kCa);
}

/// The cut on the new kt, and the consistency constraint. `qt` belongs to the emitted parton.
inline bool is_allowed(const EvolutionSettings& settings, double z, double y, double k, double new_k,
                       double qt) {
  if (new_k <= settings.min_kt()) return false;
  switch (settings.constraint) {
    case Constraint::ldc:
      return z * qt * qt < new_k * new_k;
    case Constraint::kms:
      return z * qt * qt < y * new_k * new_k;
    case Constraint::bfkl:
      return z * k * k < new_k * new_k;
    case Constraint::none:
      break;
  }
  return true;
}

}  // namespace ccfm
