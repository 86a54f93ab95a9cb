#pragma once

#include <array>
#include <optional>

#include "settings/settings.hpp"

namespace ccfm {

constexpr double kCa = 3;
constexpr double kCf = 4.0 / 3;
constexpr double kCharmMass = 1.35;       // GeV
constexpr double kBottomMass = 4.8;       // GeV
constexpr double kZMass = 91.1876;        // GeV
constexpr double kDefaultLambda = 0.2;    // GeV
constexpr double kDefaultAlphaS = 0.118;  // At the Z mass, in the pb scheme.

/// `lambda_qcd`, or the Lambda that gives `alpha_s` at its scale, if there is one.
std::optional<double> lambda_of(const EvolutionSettings& settings);

/// The running coupling,
///   alpha_s = 2 pi / (b0 L) (1 - b1 ln L / (b0² L)),   L = ln(mu² / Lambda_nf²),
/// with b0 = (33 - 2 nf)/6 and b1 = (153 - 19 nf)/6 (or 0 at one loop), and at most 10.
class Coupling {
 public:
  explicit Coupling(const EvolutionSettings& settings) : Coupling(settings, lambda_of(settings).value()) {}
  Coupling(const EvolutionSettings& settings, double lambda);

  struct Coefficients {
    double lambda2, b0, b1;
  };

  /// For 3, 4 or 5 active flavours, unless their number is fixed.
  [[nodiscard]] Coefficients coefficients(int active) const;

  /// alpha_s at mu itself.
  [[nodiscard]] double alpha_s(double mu) const;

  /// The coupling of the evolution: 3 alpha_s / pi, at mu times `coupling_scale_factor`.
  [[nodiscard]] double alpha_bar(double mu) const;

  /// The one-loop coupling a1 = 0.72 / ln(mu / Lambda) of the updfevolv scheme.
  [[nodiscard]] double a1(double mu) const;

  /// Lambda over `coupling_scale_factor`: the pole of the one-loop couplings in a1 and in Delta_ns.
  [[nodiscard]] double pole() const { return lambda_ / scale_factor_; }

  /// The scales at which alpha_bar changes its number of flavours, in rising order.
  [[nodiscard]] std::array<double, 2> thresholds() const {
    return {kCharmMass / scale_factor_, kBottomMass / scale_factor_};
  }

 private:
  double lambda_;
  double scale_factor_;
  bool two_loop_;
  std::optional<int> fixed_flavours_;
  std::array<double, 3> lambda2_{};  // For 3, 4 and 5 flavours.
};

}  // namespace ccfm
