#include "physics/sudakov.hpp"

#include <cmath>

#include "physics/splitting.hpp"
#include "util/quadrature.hpp"

namespace ccfm {

double soft_gluon_rate(const EvolutionSettings& settings, const Coupling& coupling, double q) {
  const auto per_ln_y = [&](double ln_y) {
    const double y = std::exp(ln_y);
    const double mu = settings.soft_coupling_scale == SoftScale::q ? q : y * q;
    return coupling.alpha_bar(mu) * y * gluon_term(settings.splitting, y);
  };
  double from = std::log(min_y(settings, q));
  double rate = 0;
  for (const double mu : {coupling.thresholds()[0], coupling.thresholds()[1], q}) {
    const double to = std::min(0.0, std::log(mu / q));
    if (to <= from) continue;
    rate += integrate(per_ln_y, from, to, 1 + static_cast<int>((to - from) / 2));
    from = to;
  }
  return rate;
}

}  // namespace ccfm
