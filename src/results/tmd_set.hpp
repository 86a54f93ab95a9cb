// What a result has in addition if it was read from a TMDlib set.
#pragma once

#include "results/result.hpp"
#include "util/files.hpp"

namespace ccfm {

/// ln x, ln kt² and ln p.
using SetNodes = std::array<std::vector<double>, 3>;

/// How the members of a set, or of a fit, stand for its errors.
struct MemberErrors {
  std::size_t members = 1;             ///< With the central one.
  std::string type = "unknown";        ///< ErrorType, in LHAPDF's words.
  std::optional<double> confidence{};  ///< In percent.
};

struct SetRecord {
  Path directory;  ///< It has the set's name.
  std::size_t member = 0;
  MemberErrors errors;
  std::string description;
  SetNodes nodes;
};

/// The flavours of a set as the species of a CCFM scheme, with the stored values of that scheme: the gluon,
/// and where they are not zero, the sea and the valence quarks. Those of the default scheme are physical.
ResultData with_ccfm_species(const ResultData& set, const Scheme* scheme = Scheme::all().front());

/// Whether it is a set that holds a CCFM density, as opposed to one of parton branching.
inline bool is_ccfm_set(const ResultData& result) {
  return result.set && !result.settings.evolution.scheme->has_flavours &&
         is_flavour(result.species.back().parton);
}

}  // namespace ccfm
