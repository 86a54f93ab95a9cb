// What the pb scheme takes from start.pdf: its 13 densities, and its members.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "settings/settings.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// x f(x) of each flavour at start_scale, as UpperIntegral::samples_of takes it down to the grid's lowest x.
struct FlavourInput {
  std::map<Parton, std::vector<double>> samples;

  /// Whether the two are the same, apart from rounding.
  [[nodiscard]] bool matches(const FlavourInput& other) const;
};

/// With the warnings and refusals of check_set.
FlavourInput load_flavours(const Settings& settings, const Warn& warn);

struct SetErrors {
  std::size_t members = 1;
  std::string type = "unknown";
  std::optional<double> confidence;
};

/// Of the set that has this name.
SetErrors errors_of_set(const std::string& name);

}  // namespace ccfm
