#pragma once

#include <functional>

#include "results/result.hpp"
#include "util/files.hpp"

namespace ccfm {

struct SetMembers {
  std::vector<ResultData> results;      ///< The central one first.
  std::string error_type = "envelope";  ///< In LHAPDF's words, if there are several.
  std::optional<double> confidence{};   ///< In percent.

  /// Members after those, on the same grid, which are made one at a time from their number.
  std::size_t further = 0;
  std::function<ResultData(std::size_t)> make_further{};

  [[nodiscard]] std::size_t size() const { return results.size() + further; }
};

/// Writes DIRECTORY/NAME.info, DIRECTORY/NAME_0000.dat and so on, where NAME is the directory's own name.
/// Unless it is `dense`, the set has the 51 nodes an axis that TMDlib has room for.
void write_tmdlib_set(const SetMembers& members, const Path& directory, const SetInfo& info, bool dense);

}  // namespace ccfm
