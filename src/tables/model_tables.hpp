#pragma once

#include <span>

#include "physics/cascade.hpp"
#include "results/tally.hpp"
#include "tables/store.hpp"

namespace ccfm {

/// Builds and owns all that the step needs for one cascade.
class ModelTables {
 public:
  ModelTables(const Cascade& cascade);

  /// For each species, tally units that suit the weights which the windows will give.
  [[nodiscard]] const std::vector<TallyUnits>& suggested_units() const { return units_; }

  /// The model that fills tallies with these units. It points into this object.
  kernels::Model model_for(Tallies tallies);

  [[nodiscard]] const TableStore& store() const { return store_; }

 private:
  TableStore store_;
  kernels::Model model_;
  std::vector<TallyUnits> units_;
};

}  // namespace ccfm
