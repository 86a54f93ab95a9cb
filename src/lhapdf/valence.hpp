// Valence densities from LHAPDF sets.
#pragma once

#include <functional>
#include <string>

namespace ccfm {

struct ValenceInput {
  /// x (q - qbar). It is zero where the set is negative, and continues as a power of x below the set's range.
  std::function<double(double)> density;

  bool proton = true;  ///< Whether it is a proton's, and may be normalised to 2 u or 1 d.
  std::string warning;
};

/// Of d or u, by PDG id, at the scale q. Throws if a large part is negative.
ValenceInput lhapdf_valence(const std::string& set, int pdg_id, double q);

}  // namespace ccfm
