// Structure functions by kt-factorisation, from the bins of a density.
#pragma once

#include "density/field.hpp"
#include "dis/box_rule.hpp"
#include "physics/coupling.hpp"

namespace ccfm {

/// It does not change once it is built, so threads can share it.
class StructureEvaluator {
 public:
  /// Throws unless the result holds a gluon density.
  StructureEvaluator(const ResultData& result, const QuarkMasses& masses);

  /// Throws unless the point is physical, and the grid covers what it needs.
  void check(Observable observable, const DisPoint& point) const;

  /// Points with the same Q² share most of the work.
  [[nodiscard]] std::vector<Interpolated> operator()(Observable observable,
                                                     std::span<const DisPoint> points) const;

  [[nodiscard]] bool has_valence() const { return !valence_.empty(); }

 private:
  [[nodiscard]] Interpolated at(Observable observable, const DisPoint& point,
                                const std::vector<BoxNode>& rule) const;

  EvolutionSettings evolution_;
  Coupling coupling_;
  QuarkMasses masses_;
  Field gluon_;  ///< The integral over each row in kt.
  Axes axes_;
  std::vector<double> ln_kt2_widths_;
  std::vector<std::pair<Parton, Field>> valence_;
};

}  // namespace ccfm
