#include "density/field.hpp"

namespace ccfm {

void Field::add_deviations(const Interpolant::Position& position, double weight, PerBatch& total) const {
  if (deviations.empty() || weight == 0) return;
  std::array<std::vector<double>, 3> weights;
  std::array<std::size_t, 3> first{};
  for (std::size_t axis = 0; axis < 3; ++axis)
    first[axis] = interpolant.dimension(axis).sensitivity(position[axis], weights[axis]);
  std::array<float, kBatches> sum{};
  for (std::size_t i = 0; i < weights[0].size(); ++i) {
    for (std::size_t j = 0; j < weights[1].size(); ++j) {
      if (weights[1][j] == 0) continue;
      const std::size_t row = ((first[0] + i) * interpolant.dimension(1).size() + first[1] + j) *
                                  interpolant.dimension(2).size() +
                              first[2];
      for (std::size_t k = 0; k < weights[2].size(); ++k) {
        const auto share = static_cast<float>(weights[0][i] * weights[1][j] * weights[2][k]);
        const float* bin = &deviations[(row + k) * width];
        if (width == 1) sum[0] += share * bin[0];
        for (std::size_t batch = 0; batch < kBatches && width > 1; ++batch) sum[batch] += share * bin[batch];
      }
    }
  }
  for (std::size_t batch = 0; batch < kBatches; ++batch) total[batch] += weight * sum[batch];
}

}  // namespace ccfm
