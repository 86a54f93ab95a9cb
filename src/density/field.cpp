#include "density/field.hpp"

namespace ccfm {

namespace {

// Among a few wide bins, the interpolation is far from linear in their logarithms, and a stencil misses half
// of the error. Such a field is interpolated again for each batch.
constexpr std::size_t kMostPerturbed = 2000;

/// Zero far from negative data. Near them it is several times the size of the data around, and varies slowly.
std::vector<double> floor_under(const std::vector<double>& data, const std::array<Dimension, 3>& dimensions) {
  constexpr double kFall = 0.5;  // From one node to the next.
  std::vector<double> floor(data.size());
  for (std::size_t i = 0; i < data.size(); ++i) floor[i] = 8 * std::max(-data[i], 0.0);
  std::size_t stride = 1;
  for (const std::size_t axis : {2, 1, 0}) {
    const std::size_t size = dimensions[axis].size();
    std::vector<double> later = floor;
    for (std::size_t i = 0; i < floor.size(); ++i)
      floor[i] += i / stride % size > 0 ? kFall * floor[i - stride] : 0;
    for (std::size_t i = floor.size(); i-- > 0;) {
      const double from_above = i / stride % size + 1 < size ? kFall * later[i + stride] : 0;
      later[i] += from_above;
      floor[i] += from_above;
    }
    stride *= size;
  }
  return floor;
}

}  // namespace

Field::Field(std::array<Dimension, 3> dimensions, std::vector<double> data, std::vector<float> deviations,
             std::size_t width)
    : deviations_(std::move(deviations)), width_(width) {
  if (std::any_of(data.begin(), data.end(), [](double datum) { return datum < 0; })) {
    const std::vector<double> floor = floor_under(data, dimensions);
    floor_.emplace(dimensions, floor);
    for (std::size_t i = 0; i < data.size(); ++i) {
      const auto share = static_cast<float>(data[i] != 0 ? data[i] / (data[i] + floor[i]) : 0);
      for (std::size_t j = 0; j < width && !deviations_.empty(); ++j)
        deviations_[i * width + j] *= width == 1 ? std::abs(share) : share;
      data[i] += floor[i];
    }
  }
  if (width == kBatches && data.size() <= kMostPerturbed) perturb(dimensions, data);
  raised_.emplace(std::move(dimensions), data);
}

void Field::perturb(const std::array<Dimension, 3>& dimensions, const std::vector<double>& data) {
  constexpr double kLeastChange = 1e-3;  // Well above the rounding of the interpolant's floats.
  std::vector<float> sizes;
  for (const float deviation : deviations_) {
    if (deviation != 0) sizes.push_back(std::abs(deviation));
  }
  if (sizes.empty()) return;
  const auto low = sizes.begin() + std::ssize(sizes) / 4;
  std::nth_element(sizes.begin(), low, sizes.end());
  magnification_ = std::max(1.0, kLeastChange / *low);
  std::vector<double> changed(data.size());
  for (std::size_t batch = 0; batch < kBatches; ++batch) {
    for (std::size_t i = 0; i < data.size(); ++i) {
      const double change = magnification_ * deviations_[i * kBatches + batch];
      changed[i] = data[i] * std::exp(std::clamp(change, -3.0, 3.0));
    }
    perturbed_.emplace_back(dimensions, changed);
  }
}

void Field::add_deviations(const Position& position, double factor, PerBatch& total) const {
  const Interpolant& interpolant = *raised_;
  const double weight = deviations_.empty() ? 0 : factor * interpolant(position);
  if (weight == 0) return;
  for (std::size_t batch = 0; batch < perturbed_.size(); ++batch) {
    const double ratio = factor * perturbed_[batch](position) / weight;
    total[batch] += ratio > 0 ? weight * std::log(ratio) / magnification_ : 0;
  }
  if (!perturbed_.empty()) return;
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
        const float* bin = &deviations_[(row + k) * width_];
        if (width_ == 1) sum[0] += share * bin[0];
        for (std::size_t batch = 0; batch < kBatches && width_ > 1; ++batch) sum[batch] += share * bin[batch];
      }
    }
  }
  for (std::size_t batch = 0; batch < kBatches; ++batch) total[batch] += weight * sum[batch];
}

}  // namespace ccfm
