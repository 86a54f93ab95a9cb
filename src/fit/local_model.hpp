// Smooth predictions near a point: exact in the fast parameters, and a polynomial in the logarithms of the
// slow parameters. A minimiser that works on this sees no Monte Carlo noise from one step to the next.
#pragma once

#include "fit/free_parameters.hpp"
#include "observables/observable.hpp"

namespace ccfm {

/// The places at which the theory is sampled: a centre, a step up and down in each slow parameter, and
/// perhaps a step up in each pair.
class Stencil {
 public:
  /// It is centred as near to `centre` as fits inside the bounds. `step` is in the logarithm.
  Stencil(const Values& centre, Indices slow, const Bounds& bounds, double step, bool pairs);

  /// Those that share a kernel follow one another.
  [[nodiscard]] std::vector<Values> places() const;

  /// The weight of each place in the polynomial.
  [[nodiscard]] std::vector<double> weights(const Values& values) const;

  /// The part of `bounds` that is within so many steps.
  [[nodiscard]] Bounds within(Bounds bounds, double steps) const;

 private:
  [[nodiscard]] double position(const Values& values, std::size_t k) const;

  Values centre_;
  Indices slow_;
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
  /// `samples` are at the stencil's places. The predictions at `around` decide how each point is
  /// interpolated.
  LocalModel(const FreeParameters& parameters, Stencil stencil, const std::vector<Sample>& samples,
             const Values& around, LeftOut left_out = {});

  /// With the slopes by `free`. Empty where a prediction is not finite.
  [[nodiscard]] std::optional<Predictions> operator()(const Values& values, const Indices& free) const;

 private:
  /// The polynomial through the places, for each of `starts`, and then for the weights of each of `others`.
  [[nodiscard]] std::vector<std::vector<double>> interpolated(
      std::span<const Settings> starts, const std::vector<double>& weights,
      const std::vector<std::vector<double>>& others) const;

  const FreeParameters& parameters_;
  Stencil stencil_;
  std::vector<Predictor> places_;
  std::vector<bool> in_logarithm_;  ///< For each point: whether it is above zero at all places.
};

}  // namespace ccfm
