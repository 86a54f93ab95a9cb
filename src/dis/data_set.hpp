// Measurements of deep-inelastic scattering.
#pragma once

#include <string>
#include <vector>

#include "ccfm/types.hpp"

namespace ccfm {

/// An error that is fully correlated between all the points and sets that name it.
struct SystematicSource {
  std::string name;
  double power = 1;  ///< Its size goes as the prediction to this power, and as the data to 1 less this.
};

/// The errors are relative to the value.
struct Measurement {
  DisPoint point;
  double value = 0;
  double statistical = 0;          ///< Its square scales with the prediction.
  double uncorrelated = 0;         ///< It scales with the prediction.
  double constant = 0;             ///< It does not scale.
  std::vector<double> correlated;  ///< One for each source of the set.
  std::size_t line = 0;            ///< In the set's file.
};

struct DataSet {
  std::string name;
  std::string file;
  Observable observable{};
  std::vector<SystematicSource> sources;
  std::vector<Measurement> points;
};

}  // namespace ccfm
