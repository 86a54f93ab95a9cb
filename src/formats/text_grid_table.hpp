// The header and the numbers of a text grid, as the Fortran reads them, and not yet as a density.
#pragma once

#include <array>
#include <map>

#include "results/result.hpp"

namespace ccfm::text_grid {

struct Table {
  TextHeader header;
  std::optional<double> q0;
  std::string last_header_line;  ///< In lower case.

  std::array<std::vector<double>, 3> labels;      ///< ln x, ln kt² and ln p
  std::map<Parton, std::vector<double>> columns;  ///< By row, for the partons that are not all zero.
  std::size_t slices = 0;                         ///< Those up to the last that holds a density.
  std::vector<std::string> warnings;
};

/// Takes decoded text. `name` is for messages.
Table parse_table(std::string_view text, const std::string& name);

}  // namespace ccfm::text_grid
