// A Fortran namelist group.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ccfm {

struct NamelistEntry {
  std::string name;                                ///< As it was typed.
  std::size_t line = 0;                            ///< Where it was last assigned.
  std::vector<std::optional<std::string>> values;  ///< Without quotes, and with the repeats spelled out.
};

/// The entries, by their names in lower case.
using Namelist = std::map<std::string, NamelistEntry>;

/// Reads from just after a group's name to its end, and removes that from `text`. `line` counts along.
Namelist take_namelist(std::string_view& text, std::size_t& line, const std::string& file);

}  // namespace ccfm
