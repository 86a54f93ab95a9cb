// What an LHAPDF set says about the evolution that it was made with.
#pragma once

#include "lhapdf/set.hpp"
#include "settings/settings.hpp"

namespace ccfm {

struct CouplingValue {
  double scale = 0, alpha_s = 0;
};

/// A value that the set states, as near to `scale` as there is one. Throws if its table is broken.
std::optional<CouplingValue> stated_coupling(const LhapdfKeys& keys, double scale);

/// The quarks of a set, from its keys and from which of its columns are filled.
struct SetFlavours {
  explicit SetFlavours(const LhapdfSet& set);

  bool fixed = false;
  int filled = 3;             ///< The heaviest quark that is not zero at the highest Q.
  int most = 3;               ///< The heaviest that its evolution has.
  bool contradicted = false;  ///< Whether the columns show another number than NumFlavors.
};

/// Infinite for a quark that the set does not have. Throws if they do not rise.
Masses stated_masses(const LhapdfSet& set);

/// Gives start_scale, order, the coupling and the masses the set's values, where they have none.
Settings with_keys_of_set(Settings settings);

/// `evolution`, with the coupling and the masses of `member` where those differ from the central member's.
EvolutionSettings with_keys_of_member(EvolutionSettings evolution, const LhapdfSet& central,
                                      const LhapdfSet& member);

struct SetErrors {
  std::size_t members = 1;
  std::string type = "unknown";
  std::optional<double> confidence;
};

/// Of the set that has this name.
SetErrors errors_of_set(const std::string& name);

}  // namespace ccfm
