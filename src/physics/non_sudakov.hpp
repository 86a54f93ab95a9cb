#pragma once

#include "physics/coupling.hpp"

namespace ccfm {

constexpr double kNonSudakovCutoff = 0.2;  // GeV

/// The non-Sudakov form factor. With z0 = min(1, max(z, k/q)), -ln Delta_ns is the integral from z to z0 of
///   singular:  alpha_bar(k) (1/u) ln(k² / max(u q, 0.2)²)
///   full:      alpha_bar(k) (1/u - 1 + u (1 - u)/2) ln(k² / (u q)²)
///   running:   1.44 (1/u) ln(ln(k/Lambda) / ln(u q/Lambda)), and Delta_ns = 0 if z q <= max(0.2, Lambda)
class NonSudakov {
 public:
  NonSudakov(const Coupling& coupling, NonSudakovForm form) : coupling_(coupling), form_(form) {}
  double operator()(double z, double k, double q) const;

 private:
  /// A primitive of the integrand.
  [[nodiscard]] double primitive(double u, double k, double q) const;

  Coupling coupling_;
  NonSudakovForm form_;
};

}  // namespace ccfm
