// The splitting functions of the pb scheme, in double precision and term by term as Ellis, Stirling and
// Webber give them in "QCD and Collider Physics", section 4.3.
#pragma once

namespace ccfm::reference {

struct Dglap {
  double gg = 0, qg = 0, gq = 0;
  double same = 0, anti = 0, singlet = 0;
};

Dglap one_loop_dglap(double z, double y, int nf);
Dglap two_loop_dglap(double z, double y, int nf);

}  // namespace ccfm::reference
