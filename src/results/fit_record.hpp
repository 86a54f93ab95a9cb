// What a result has in addition if a fit made it.
#pragma once

#include <map>

#include "ccfm/fit_report.hpp"

namespace ccfm {

struct FitRecord {
  FitReport report;
  std::vector<FittedData> data{};

  /// For each species, [eigenvector][p][kt2][x]: the change in ln value for one standard deviation, to first
  /// order.
  std::map<Parton, std::vector<float>> hessian{};
  /// [eigenvector][parameter]: that of the parameters. Files have them for the pb scheme alone.
  std::vector<std::vector<double>> axes{};

  /// Gives the report its sets and points, from `data`.
  void fill_report();
};

inline std::vector<std::string> names(FitStatus /*tag*/) {
  return {"converged", "at a bound", "failed", "interrupted"};
}

}  // namespace ccfm
