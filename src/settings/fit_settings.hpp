// The keys of [fit]. Each scheme has its own defaults, and those here are the CCFM schemes'.
#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "settings/parameter.hpp"

namespace ccfm {

constexpr double kMaxQ2 = 1000;  ///< GeV². Above it, Z exchange matters, which the CCFM schemes lack.

struct FitSettings {
  std::vector<std::string> data = {"hera"};
  double q2_min = 5;
  double q2_max = kMaxQ2;
  double x_max = 0.005;
  std::vector<std::string> free = {"A1", "A2", "A3"};  ///< In the order of parameter_names.
  std::map<std::string, Range> bounds{};
  int starting_points = 8;
  double qt_max = 10;
  double theory_error = 0.01;

  [[nodiscard]] bool is_free(const std::string& name) const {
    return std::find(free.begin(), free.end(), name) != free.end();
  }

  bool operator==(const FitSettings&) const = default;
};

}  // namespace ccfm
