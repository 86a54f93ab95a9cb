// The course of a fit: from the first values to a confirmed minimum and its errors.
#pragma once

#include "fit/minimise.hpp"

namespace ccfm {

constexpr std::uint64_t kDefaultFitChains = 1'000'000;

struct FitControl {
  Hardware hardware;

  /// Called about once a second, and after each step. Returning false interrupts the fit.
  std::function<bool(const FitProgress&)> progress;

  /// Called with the settings of each new best point.
  std::function<void(const Settings&)> keep;
  bool with_deviations = true;  ///< Evaluation of the density needs them. Its file does not.
};

struct FitOutcome : FitRecord {
  Settings settings;  ///< At the best point.
  std::vector<std::string> warnings;
};

/// `settings` are prepared_for_fit.
FitOutcome search(const Settings& settings, std::vector<DataSet> data, const FitControl& control);

}  // namespace ccfm
