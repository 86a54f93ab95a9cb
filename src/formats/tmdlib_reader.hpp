// Reads TMDlib sets of the format allflavorUpdf. docs/tmdlib.md describes them.
#pragma once

#include "results/tmd_set.hpp"

namespace ccfm {

/// The key under which ccfm's own sets keep their [evolution], as TOML.
constexpr const char* kEvolutionKey = "ccfm_evolution";

/// The values of a row: the antiquarks from top to down, the gluon, the quarks, and the photon.
constexpr std::size_t kSetColumns = 14;
constexpr std::size_t set_column(Parton parton) { return parton == Parton::gluon ? 6 : 6 + pdg_id(parton); }

struct SetPlace {
  Path directory;
  std::size_t member = 0;
};

/// The set that `path` stands for: its directory, its .info, one of its members, or a name in TMDLIBPATH.
std::optional<SetPlace> find_tmdlib_set(const Path& path);

Path set_member_file(const Path& directory, std::size_t member);
Path set_info_file(const Path& directory);

ResultData load_tmdlib_set(const SetPlace& place);

/// The same from the decoded texts of its two files.
ResultData parse_tmdlib_set(const SetPlace& place, std::string_view info, std::string_view data);

}  // namespace ccfm
