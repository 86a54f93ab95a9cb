#pragma once

#include <optional>

#include "ccfm/result.hpp"

namespace ccfm {

struct FitOptions {
  unsigned threads = 0;  ///< 0 for all cores.

  /// Called on the calling thread, about once a second. Returning false interrupts the fit.
  std::function<bool(const FitProgress&)> progress;

  /// The directory of the package nnpdf-data, if it is in none of the usual places.
  std::filesystem::path data_package;
};

struct Fit {
  FitReport report;  ///< Look at its status first.
  Config config;     ///< At the best point. Another fit can start from it.

  /// With the report and the Hessian members. Empty if the fit was interrupted.
  std::optional<Result> density;

  std::vector<std::string> warnings;
};

/// Fits the parameters of fit.free to the data of fit.data.
CCFM_API Fit fit(const Config& config, const FitOptions& options = {});

}  // namespace ccfm
