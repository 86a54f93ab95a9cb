// Measurements of any kind.
#pragma once

#include <string>
#include <vector>

#include <map>
#include "ccfm/types.hpp"

namespace ccfm {

/// An error that is fully correlated between all the points and sets that name it.
struct SystematicSource {
  std::string name;
  double power = 1;  ///< Its size goes as the prediction to this power, and as the data to 1 less this.
};

/// The errors are relative to the value.
struct Measurement {
  std::vector<double> kinematics;  ///< One for each column of the set.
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
  std::string quantity;  ///< What is measured, such as "sigma_r". An observable knows how to predict it.
  std::vector<std::string> columns;
  std::vector<SystematicSource> sources;
  std::vector<Measurement> points;
  std::map<std::string, double> conditions{};  ///< What all points share, such as the energy of the beams.
  bool has_free_factor = false;                ///< Whether its predictions give only its shape.
};

constexpr const char* kChargedCurrent = "charged-current sigma_r";  ///< A quantity.
// Conditions of deep-inelastic scattering.
constexpr const char* kLeptonCharge = "lepton charge";
constexpr const char* kLeptonPolarisation = "lepton polarisation";

/// The columns of deep-inelastic scattering.
inline std::vector<std::string> dis_columns() { return {"x", "Q2", "y"}; }

inline DisPoint dis_point(const Measurement& point) {
  return {point.kinematics[0], point.kinematics[1], point.kinematics[2]};
}

}  // namespace ccfm
