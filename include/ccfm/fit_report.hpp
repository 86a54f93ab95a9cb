// What a fit finds. docs/fitting.md defines the terms.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "ccfm/types.hpp"

namespace ccfm {

enum class FitStatus {
  converged = 0,
  at_bound = 1,     ///< It converged, with a parameter on a bound.
  failed = 2,       ///< The numbers are those of the best point, which is no minimum.
  interrupted = 3,  ///< The same, but without errors.
};

struct FittedParameter {
  std::string name;  ///< As in fit.free.
  double value = 0;
  double error = 0;  ///< From the data, for a rise of 1 in chi-squared. 0 on a bound.
  double noise = 0;  ///< From the Monte Carlo.
  bool at_bound = false;
};

struct FittedSet {
  std::string name;
  Observable observable{};
  std::size_t points = 0;
  double chi2 = 0;    ///< Its squared pulls and its logarithmic terms.
  double factor = 1;  ///< As in FittedData.
};

struct FittedPoint {
  std::size_t set = 0;
  DisPoint at;
  double data = 0;
  double shifted = 0;  ///< The data after the correlated shifts.
  double error = 0;    ///< Uncorrelated.
  double prediction = 0;

  [[nodiscard]] double pull() const { return (shifted - prediction) / error; }
};

/// A point of any kind of data.
struct FittedMeasurement {
  std::vector<double> kinematics;  ///< One for each column of its set.
  double data = 0;
  double shifted = 0;  ///< The data after the correlated shifts.
  double error = 0;    ///< Uncorrelated.
  double prediction = 0;

  [[nodiscard]] double pull() const { return (shifted - prediction) / error; }
};

/// A set of any kind. FittedSet and FittedPoint show the same numbers, but can only name what Observable and
/// DisPoint have.
struct FittedData {
  std::string name;
  std::string quantity;              ///< Such as "sigma_r".
  std::vector<std::string> columns;  ///< Such as "x", "Q2" and "y".
  double chi2 = 0;                   ///< Its squared pulls and its logarithmic terms.
  std::vector<FittedMeasurement> points;
  double factor = 1;  ///< Of a spectrum in qT: the free factor that its predictions include.
};

/// Of a correlated source, in its standard deviations.
struct FittedShift {
  std::string name;
  double value = 0;
};

/// Where some of the starting points of a fit have led.
struct FoundMinimum {
  double chi2 = 0;
  std::size_t starting_points = 0;
  std::vector<double> values;  ///< One for each of the report's parameters.
};

struct FitReport {
  FitStatus status = FitStatus::interrupted;
  std::string message;  ///< Why it failed, or which bounds it met.
  double chi2 = 0;      ///< The sum of that of the sets and of the squared shifts.
  double chi2_noise = 0;
  std::vector<FittedParameter> parameters;
  std::vector<double> covariance;  ///< [parameter][parameter], from the data.
  std::vector<FittedSet> sets;
  std::vector<FittedPoint> points;
  std::vector<FittedShift> shifts;
  // These are of the pb scheme.
  std::vector<FoundMinimum> minima{};  ///< The best first.
  std::string negative_start{};        ///< Which species start below zero, and where. Empty if none does.
};

/// The state of a running fit.
struct FitProgress {
  std::string stage;
  std::size_t kernels = 0;                  ///< Evolved so far.
  double chi2 = 0;                          ///< At the best point.
  std::vector<FittedParameter> parameters;  ///< That point. Empty until there is one.
};

}  // namespace ccfm
