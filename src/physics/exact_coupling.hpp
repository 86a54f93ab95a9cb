#pragma once

#include "physics/coupling.hpp"

namespace ccfm {

/// The coupling of the pb scheme, equation (20) of docs/physics.md. With a = alpha_s / 2 pi and c = b1 / b0,
///   1/a - c ln(1/a + c) = b0 ln mu² + constant
/// between two masses, and the constants make it continuous. At NNLO the left side has d = b2 / b0 too, and
/// the coupling steps at each mass.
class ExactCoupling {
 public:
  explicit ExactCoupling(const EvolutionSettings& settings);

  struct Flavours {
    double b0, c, constant, d;
  };

  /// For 3 to 6 flavours by the masses, even if their number is fixed.
  [[nodiscard]] const Flavours& between_masses(int active) const { return flavours_.at(active - 3); }

  /// Infinite below its pole.
  [[nodiscard]] double alpha_s(double mu) const;

  /// The logarithm of the scale below which it has no value, with the flavours of a range.
  [[nodiscard]] double ln_pole(int active) const;

  /// The coupling of a range, also outside that.
  [[nodiscard]] double alpha_s(double mu, int active) const;

 private:
  [[nodiscard]] std::size_t range_of(double mu) const;

  Masses masses_;
  std::array<Flavours, 4> flavours_{};
};

}  // namespace ccfm
