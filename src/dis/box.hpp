// The off-shell quark box, gamma* g* -> q qbar. docs/fitting.md has its formulas and their sources.
#pragma once

namespace ccfm {

/// For transverse and for longitudinal photons.
struct Polarised {
  double t = 0;
  double l = 0;

  void add(double factor, const Polarised& other) {
    t += factor * other.t;
    l += factor * other.l;
  }
};

/// C_T and C_L, good to 1e-6. kt² and the squared mass are in units of Q².
Polarised box_coefficients(double z, double kt2, double mass2);

}  // namespace ccfm
