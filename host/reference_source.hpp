#pragma once

#include <cmath>
#include <numbers>

#include "host/reference_random.hpp"
#include "physics/cascade.hpp"

namespace ccfm::reference {

struct State {
  Parton parton;
  double x;
  double kx, ky;  ///< GeV
  double s;       ///< The scale from which it evolves.
  double front;   ///< It has counted at every p below this.
  double weight;
  std::size_t line = 0;  ///< In the pb scheme, in place of the parton: its place among the species.

  [[nodiscard]] double k() const { return std::sqrt(kx * kx + ky * ky); }
};

/// Draws starting states, whose weights average to 1.
class Source {
 public:
  Source(Cascade cascade, double scale, double x_min)
      : cascade_(std::move(cascade)), scale_(scale), x_min_(x_min) {}

  State operator()(Random& random) const {
    State state{random() < cascade_.quark_share ? (cascade_.valence() ? cascade_.source : Parton::sea)
                                                : Parton::gluon,
                cascade_.top_x,
                0,
                0,
                scale_,
                0,
                1};
    if (!cascade_.is_kernel()) {  // Half of the chains are even in x, and half in ln x.
      state.x = random() < 0.5 ? std::lerp(x_min_, 1.0, random()) : std::pow(x_min_, random());
      const double per_ln_x = (state.x / (1 - x_min_) - 1 / std::log(x_min_)) / 2;
      state.weight = cascade_.x_density(state.x) / (cascade_.number * per_ln_x);
    }
    const double width = cascade_.kt.width * std::pow(state.x, cascade_.kt.power);
    if (cascade_.kt.table) {  // Half of the chains are near the usual kt, and half even in ln kt.
      const Range range = cascade_.kt.ln_r_range();
      const double ln_r =
          random() < 0.5 ? std::lerp(range.low, range.high, random()) : std::log(-std::log(random())) / 2;
      const bool inside = ln_r > range.low && ln_r < range.high;
      const double drawn =
          ((inside ? 1 / (range.high - range.low) : 0) + kt_density(KtShape::gaussian, std::exp(ln_r))) / 2;
      state.kx = width * std::exp(ln_r);
      const double kt2 = state.kx * state.kx;
      if (state.weight > 0)
        state.weight *= 2 * kt2 * (*cascade_.kt.table)(state.x, kt2) / (cascade_.x_density(state.x) * drawn);
    } else if (cascade_.kt.shape == KtShape::sum_of_12) {
      state.kx = width * sum_of_12(random);
      state.ky = width * sum_of_12(random);
    } else {  // kt²/width² is the sum of one or two exponential numbers. Its direction does not matter.
      const double first = random();
      state.kx =
          width * std::sqrt(-std::log(cascade_.kt.shape == KtShape::saturation ? first * random() : first));
    }
    return state;
  }

 private:
  static double sum_of_12(Random& random) {
    double sum = -6;
    for (int i = 0; i < 12; ++i) sum += random();
    return sum;
  }

  Cascade cascade_;
  double scale_;
  double x_min_;
};

}  // namespace ccfm::reference
