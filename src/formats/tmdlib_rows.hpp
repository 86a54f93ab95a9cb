// The rows of a member of a TMDlib set.
#pragma once

#include "results/tmd_set.hpp"
#include "util/fail.hpp"

namespace ccfm {

struct SetRows {
  SetNodes nodes;
  std::vector<std::vector<double>> columns;  ///< Those after the labels, each as [p][kt2][x].
};

/// Takes decoded text. `name` is for messages.
SetRows parse_set_rows(std::string_view text, const std::string& name, const Warn& warn);

}  // namespace ccfm
