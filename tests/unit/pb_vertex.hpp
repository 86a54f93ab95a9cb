#pragma once

#include <cmath>

#include "kernels/vertex.hpp"
#include "settings/settings.hpp"

namespace ccfm::test {

/// A branching of the pb scheme at the scale q, as the step sees it.
inline kernels::Vertex<float> pb_vertex(const EvolutionSettings& evolution, const kernels::Physics& physics,
                                        double q, double z) {
  const double y = 1 - z;
  const auto single = [](double value) { return static_cast<float>(value); };
  const float ln_q = single(std::log(q / evolution.unit()));
  return {{single(z), single(y), single(std::log(z)), ln_q + single(std::log(y))},
          physics,
          -1,
          ln_q,
          {1, std::exp(ln_q), 0.5F},
          0.5F,
          physics.own_quark};
}

}  // namespace ccfm::test
