#pragma once

#include "kernels/model.hpp"

namespace ccfm::kernels {

/// Delta_ns(z, k, q): equation (6) of docs/physics.md, in closed form. `alpha_bar` is taken at k.
template <class Real>
CCFM_INLINE Real non_sudakov(const Physics& physics, const Real& z, const Real& ln_z, const Real& ln_k,
                             const Real& ln_q, const Real& alpha_bar) {
  const Real ln_ratio = ln_k - ln_q;
  const Real low = max(ln_ratio - ln_z, 0.0F);  // ln(k / u q) at the two ends of the integral.
  const Real high = max(ln_ratio, 0.0F);
  if (physics.non_sudakov == NonSudakovForm::full) {
    const auto regular = [](const Real& u, const Real& l) {
      const Real inner = mul_add(u, mul_add(l, 1.0F / 3, 1.0F / 9), mul_add(l, -0.5F, -0.25F));
      return u * mul_add(u, inner, mul_add(l, 2.0F, 2.0F));
    };
    const Real z0 = exp(ln_ratio - high);
    const Real integral = (low - high) * (low + high) + regular(z, low) - regular(z0, high);
    return select(low > 0.0F, exp(-alpha_bar * integral), 1.0F);
  }
  if (physics.non_sudakov == NonSudakovForm::singular) {
    const auto primitive = [frozen = ln_k - physics.ln_cutoff](const Real& l) {
      const Real running = min(l, frozen);
      return running * (l + l - running);
    };
    return exp(alpha_bar * (primitive(high) - primitive(low)));
  }
  const auto primitive = [top = ln_k - physics.ln_pole](const Real& l) {
    const Real t = max(top - l, 1e-10F);
    return t * (1.0F + log(top / t));
  };
  const auto perturbative = ln_z + ln_q > max(physics.ln_cutoff, physics.ln_pole);
  return select(perturbative, exp(1.44F * (primitive(low) - primitive(high))), 0.0F);
}

}  // namespace ccfm::kernels
