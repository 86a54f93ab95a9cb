// What the namelist &Data of an xFitter file says about its rows.
#pragma once

#include "data/data_set.hpp"
#include "formats/namelist.hpp"
#include "util/fail.hpp"

namespace ccfm::xfitter {

enum class Role { skipped, flag, x, q2, y, value, statistical, uncorrelated, constant, correlated };

struct Column {
  Role role = Role::skipped;
  bool percent = false;    ///< For an error: whether it is in percent, or else absolute.
  double factor = 1;       ///< For an error.
  std::size_t source = 0;  ///< For a correlated one.
};

struct Header {
  DataSet set;  ///< Without points.
  std::size_t rows = 0;
  std::vector<Column> columns;
  double s = 0;                  ///< The squared energy that gives y, if no column does.
  bool is_differential = false;  ///< Whether a charged current is in pb/GeV², and not reduced.
};

/// Refuses, by name, what is not ep scattering, and warns of entries that are not used.
Header read_header(const Namelist& data, const std::string& file, std::size_t line, const Warn& warn);

}  // namespace ccfm::xfitter
