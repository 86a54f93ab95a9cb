// The 13 species of the pb scheme.
#pragma once

#include <cstdlib>
#include <vector>

#include "ccfm/types.hpp"

namespace ccfm {

constexpr bool is_flavour(Parton parton) { return parton >= Parton::d; }

/// Of the gluon or a flavour. The gluon's is 21.
constexpr int pdg_id(Parton parton) {
  if (parton == Parton::gluon) return 21;
  const int code = static_cast<int>(parton) - static_cast<int>(Parton::d);
  return code < 6 ? code + 1 : 5 - code;
}

/// `id` is from -6 to 6, or 21. 0 is the gluon too.
constexpr Parton parton_of(int id) {
  if (id == 0 || id == 21) return Parton::gluon;
  return static_cast<Parton>(static_cast<int>(Parton::d) + (id > 0 ? id - 1 : 5 - id));
}

/// 1 for d and its antiquark, up to 6 for t. 0 for any other species.
inline int flavour_number(Parton parton) { return is_flavour(parton) ? std::abs(pdg_id(parton)) : 0; }

inline Parton antiparticle(Parton parton) { return is_flavour(parton) ? parton_of(-pdg_id(parton)) : parton; }

/// In the order of the enumeration.
inline std::vector<Parton> all_flavours() {
  std::vector<Parton> partons;
  for (const int id : {21, 1, 2, 3, 4, 5, 6, -1, -2, -3, -4, -5, -6}) partons.push_back(parton_of(id));
  return partons;
}

}  // namespace ccfm
