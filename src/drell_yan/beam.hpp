// The quarks and antiquarks of a proton, for a selection of lepton pairs.
#pragma once

#include "density/evaluator.hpp"

namespace ccfm {

constexpr int kBeamFlavours = 5;

/// The part of a result that the pairs need. Throws unless it is a pb density, or a TMDlib set of that kind.
Selection selection_for(const ResultHeader& result, const Range& masses);

/// It does not change once it is built, so threads can share it.
class Beam {
 public:
  /// It serves the scales in `masses`. `result` must outlive it.
  Beam(const ResultData& result, const Range& masses, std::size_t threads);

  /// Throws, naming the axis, unless the grid covers what the pairs need up to `qt_max`.
  void check_covers(const PairSelection& pairs, double qt_max) const;

  [[nodiscard]] const Domain& domain() const { return domain_; }

  /// By a PDG id.
  [[nodiscard]] const Evaluator& operator[](int id) const { return *species_[id + kBeamFlavours]; }

 private:
  void check_kt(const Point& at, double qt_max) const;

  const ResultData& result_;
  Domain domain_;
  std::array<std::optional<Evaluator>, 2 * kBeamFlavours + 1> species_;
};

}  // namespace ccfm
