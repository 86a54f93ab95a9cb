// Smooth predictions near a point: exact in A1 ... A6, and a polynomial in the logarithms of the slow
// parameters. A minimiser that works on this sees no Monte Carlo noise from one step to the next.
#pragma once

#include "fit/theory.hpp"
#include "fit/variables.hpp"

namespace ccfm {

/// The places at which the theory is sampled: a centre, a step up and down in each slow parameter, and
/// perhaps a step up in each pair.
class Stencil {
 public:
  /// It is centred as near to `centre` as fits inside the bounds. `step` is in the logarithm.
  Stencil(const Values& centre, std::vector<Variable> slow, const Bounds& bounds, double step, bool pairs);

  /// Those that share a kernel follow one another.
  [[nodiscard]] std::vector<Values> places() const;

  /// The weight of each place in the polynomial.
  [[nodiscard]] std::vector<double> weights(const Values& values) const;

  /// The part of `bounds` that is within so many steps.
  [[nodiscard]] Bounds within(Bounds bounds, double steps) const;

 private:
  [[nodiscard]] double position(const Values& values, std::size_t k) const;

  Values centre_;
  std::vector<Variable> slow_;
  std::vector<double> steps_;
  bool pairs_;
  std::vector<std::vector<int>> offsets_;
};

struct Predictions {
  std::vector<double> values;
  std::vector<double> slopes;  ///< [parameter][point]
};

class LocalModel {
 public:
  /// `samples` are at the stencil's places. A jackknife leaves out one group of chains.
  LocalModel(Stencil stencil, const std::vector<Sample>& samples, std::vector<double> nodes,
             std::optional<std::size_t> left_out = {});

  /// With the slopes by `free`. Empty where a prediction is not above zero.
  [[nodiscard]] std::optional<Predictions> operator()(const Values& values,
                                                      const std::vector<Variable>& free) const;

 private:
  struct Linear {
    std::vector<double> gluon, valence;
  };

  Stencil stencil_;
  std::vector<double> nodes_;
  std::vector<Linear> places_;
};

}  // namespace ccfm
