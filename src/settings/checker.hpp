// How schemes and starts refuse keys that do not combine.
#pragma once

#include "settings/grid.hpp"

namespace ccfm {

/// Where the keys of a configuration were typed, for messages.
struct Origins {
  std::string source = "configuration";
  std::map<std::string, std::string> keys;  ///< From "evolution.q0" to "run.toml:3: evolution.q0".
};

class Checker {
 public:
  const Settings& settings;
  const Origins& origins;

  /// Throws unless `holds`, and blames the first of `keys` that the user gave.
  void require(bool holds, std::initializer_list<const char*> keys, const std::string& message) const {
    if (holds) return;
    for (const char* key : keys) {
      const auto origin = origins.keys.find(key);
      if (origin != origins.keys.end()) reject("{}: {}", origin->second, message);
    }
    reject("{}: {}: {}", origins.source, *keys.begin(), message);
  }

  void require_axis(const std::vector<double>& values, const char* key, std::size_t least) const {
    require(
        values.size() >= least && values.size() <= kMaxAxisLength, {key},
        fmt::format("it has {} values, and the limits are {} to {}", values.size(), least, kMaxAxisLength));
    // Single precision must resolve a bin.
    const auto too_close = [](double a, double b) { return b < a * 1.001; };
    require(std::adjacent_find(values.begin(), values.end(), too_close) == values.end(), {key},
            "the values must increase, by at least 0.1% each");
  }

  /// The slices must not lie below the value of a key. `slack` allows for its rounding.
  void require_slices_from(const char* name, double lowest, double slack = 0) const {
    const auto& p = settings.grid.p;
    require(!p || p->empty() || p->front() >= lowest * (1 - slack), {"grid.p"},
            fmt::format("the scales must be at least {} = {}", name, lowest));
  }
};

}  // namespace ccfm
