// The masses and rapidities of a selection of lepton pairs, and the share of pairs that passes its cuts.
#pragma once

#include <string>
#include <vector>

#include "ccfm/types.hpp"
#include "settings/parameter.hpp"

namespace ccfm {

/// Why no spectrum can be computed for it. Empty if one can.
std::string problem_of(const PairSelection& pairs);

/// The rapidities that the energy and the cuts leave to a mass. It may be empty, with `low` above `high`.
Range rapidities_at(const PairSelection& pairs, double mass);

/// The range of x that the two beams need together.
Range x_range_of(const PairSelection& pairs);

struct WeightedPlace {
  double place, weight;
};

/// Gauss rules of four points, on panels that are as wide as `width` says at their lower end.
std::vector<WeightedPlace> panel_rule(const Range& range, const std::function<double(double)>& width);

/// For an integral over M. The panels follow the Z's peak.
std::vector<WeightedPlace> mass_rule(const PairSelection& pairs);

/// The leptons are massless, and decay as 1 + cos² theta in the Collins-Soper frame.
double acceptance(const PairSelection& pairs, double mass, double rapidity, double qt);

}  // namespace ccfm
