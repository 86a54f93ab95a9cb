// A number among the settings that a fit can vary. Starts, observables and schemes each bring their own.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace ccfm {

struct Settings;

struct Range {
  double low = 0;
  double high = 0;

  bool operator==(const Range&) const = default;
};

struct Parameter {
  /// What must be computed again when it moves. Each includes those before it.
  enum class Needs { fold, coefficients, evolution };

  std::string name;  ///< As in fit.free.
  Needs needs = Needs::fold;
  Range legal;
  Range usual;  ///< Its bounds, unless fit.bounds has others.
  std::function<double(const Settings&)> get;
  std::function<void(Settings&, double)> set;
  bool is_scale = false;  ///< Whether predictions are about proportional to it.
  /// In its logarithm: far enough for a slope to stand out of the Monte Carlo noise, and still about linear.
  double side_step = 0.2;
};

/// Those of all starts, observables and schemes, in that order, and each once.
std::vector<std::string> parameter_names();

}  // namespace ccfm
