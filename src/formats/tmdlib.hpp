// Writes TMDlib sets. docs/tmdlib.md describes them.
#pragma once

#include <functional>

#include "results/tmd_set.hpp"

namespace ccfm {

struct SetMembers {
  std::vector<ResultData> results;  ///< The central one first.
  MemberErrors errors;

  /// Makes the members after those, one at a time, from their number.
  std::function<ResultData(std::size_t)> make_further{};

  void for_each(const std::function<void(std::size_t number, const ResultData&)>& visit) const {
    for (std::size_t i = 0; i < results.size(); ++i) visit(i, results[i]);
    for (std::size_t i = results.size(); i < errors.members; ++i) visit(i, make_further(i));
  }
};

struct SetOptions {
  SetInfo info{};
  SetRanges ranges{};
  bool dense = false;            ///< Otherwise the set has the 51 nodes an axis that TMDlib has room for.
  std::function<void()> poll{};  ///< Called after each member. If it throws, nothing is replaced.
};

/// Writes DIRECTORY/NAME.info, DIRECTORY/NAME_0000.dat and so on, where NAME is the directory's own name. An
/// older set there is replaced as a whole, once all of the new one is on disk.
ExportReport write_tmdlib_set(const SetMembers& members, const Path& directory, const SetOptions& options);

}  // namespace ccfm
