// Finds LHAPDF 6 sets as the library of that name does, and takes valence densities from them.
#pragma once

#include <functional>

#include "formats/lhapdf_grid.hpp"
#include "util/files.hpp"

namespace ccfm {

struct LhapdfMember {
  Path directory;  ///< Named after the set.
  std::uint64_t number = 0;
};

/// `set` is NAME, NAME/MEMBER or an id. Throws, naming the places searched, if it is not there.
LhapdfMember find_lhapdf_member(const std::string& set);

/// What the program uses of a set's YAML description.
struct LhapdfInfo {
  int members = 1;
  double q_max = 0;  ///< 0 if it is not stated.
};

LhapdfInfo parse_lhapdf_info(const std::string& text, const std::string& name);

LhapdfGrid load_lhapdf(const LhapdfMember& member);

/// x (q - qbar) of a flavour at the scale q. It is zero where the set is negative, and continues as a power
/// of x below the set's range.
std::function<double(double)> lhapdf_valence(const std::string& set, int pdg_id, double q);

}  // namespace ccfm
