// The predictions for the data, at one value of the slow parameters.
#pragma once

#include <map>

#include "dis/data_set.hpp"
#include "fit/kernels.hpp"
#include "fit/response.hpp"

namespace ccfm {

/// prediction = valence + gluon · (the standard form at the nodes of the basis)
struct Sample {
  Response gluon;
  std::vector<PerGroup> valence;
};

class Theory {
 public:
  Theory(const Settings& settings, const std::vector<DataSet>& data, KernelSource& kernels);

  [[nodiscard]] const NodeBasis& basis() const { return basis_; }

  /// Evolves the kernels, with the chains and the seed of `settings`, unless they are the last ones.
  Sample sample(const Settings& settings);

 private:
  [[nodiscard]] Settings aimed(Settings settings, bool valence) const;
  const std::vector<TargetGroup>& groups_for(const QuarkMasses& masses);

  KernelSource& kernels_;
  std::map<BoxKey, std::vector<Target>> targets_;
  std::size_t points_ = 0;
  double x_min_ = 1;
  double q2_max_ = 0;
  double s_max_ = 0;  ///< The largest Q²/x.
  NodeBasis basis_;
  std::vector<double> kt2_edges_;

  std::optional<QuarkMasses> masses_;
  std::vector<TargetGroup> groups_;
  std::string evolved_;  ///< The settings of these two:
  KernelMoments gluon_, valence_;
};

}  // namespace ccfm
