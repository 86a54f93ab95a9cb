// The splitting functions of the pb scheme, in double precision and term by term as Ellis, Stirling and
// Webber give them in "QCD and Collider Physics", section 4.3.
#pragma once

#include <array>

#include "settings/options.hpp"

namespace ccfm::reference {

struct Dglap {
  double gg = 0, qg = 0, gq = 0;
  double same = 0, anti = 0, singlet = 0;
  double valence = 0;  ///< The rate into all quarks less that into all antiquarks, beyond same and anti.
};

Dglap one_loop_dglap(double z, double y, int nf);
Dglap two_loop_dglap(double z, double y, int nf);
Dglap three_loop_dglap(double z, double y, int nf);

/// The factor of a² in the step at a mass. `qg` and 2 nf `singlet` make the new quark and its antiquark.
Dglap step_at_mass(double z, double y, int nf);

/// The factors of a, a² and a³ that an order has.
std::array<Dglap, 3> dglap_terms(Order order, double z, double y, int nf);

}  // namespace ccfm::reference
