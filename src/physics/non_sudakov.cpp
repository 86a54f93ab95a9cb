#include "physics/non_sudakov.hpp"

#include <cmath>

namespace ccfm {

double NonSudakov::operator()(double z, double k, double q) const {
  const bool running = form_ == NonSudakovForm::running;
  if (running && z * q <= std::max(kNonSudakovCutoff, coupling_.pole())) return 0;
  const double z0 = std::min(1.0, k / q);
  if (z >= z0) return 1;
  return std::exp(-(running ? 1.44 : coupling_.alpha_bar(k)) * (primitive(z0, k, q) - primitive(z, k, q)));
}

double NonSudakov::primitive(double u, double k, double q) const {
  if (form_ == NonSudakovForm::running) {
    const double t = std::log(u * q / coupling_.pole());
    return t * (1 + std::log(std::log(k / coupling_.pole()) / t));
  }
  const double l = std::log(k / (u * q));
  if (form_ == NonSudakovForm::full) {
    return -l * l - 2 * u * (l + 1) + u * u / 2 * (l + 0.5) - u * u * u / 3 * (l + 1.0 / 3);
  }
  const double frozen = std::log(k / kNonSudakovCutoff);
  return l < frozen ? -l * l : frozen * frozen - 2 * frozen * l;
}

}  // namespace ccfm
