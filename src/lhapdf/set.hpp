// Finds and loads LHAPDF 6 sets as the library of that name does.
#pragma once

#include "lhapdf/grid.hpp"
#include "lhapdf/keys.hpp"
#include "util/files.hpp"

namespace ccfm {

struct LhapdfMember {
  Path directory;  ///< Named after the set. It holds the .info file.
  std::uint64_t number = 0;
};

/// `set` is NAME, NAME/MEMBER or an id. Throws, naming the places searched, if it is not there.
LhapdfMember find_lhapdf_member(const std::string& set);

/// Throws if the keys ask for a format or an interpolation that there is not.
LhapdfRules lhapdf_rules(const LhapdfKeys& keys);

struct LhapdfSet {
  LhapdfKeys keys;  ///< The member's over the set's, and those over lhapdf.conf.
  LhapdfGrid grid;
};

LhapdfSet load_lhapdf(const LhapdfMember& member);

}  // namespace ccfm
