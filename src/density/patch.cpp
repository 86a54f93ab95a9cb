#include "density/patch.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

// Among a few wide bins, the interpolation is far from linear in their logarithms, and a stencil misses half
// of the error. Such a patch is interpolated again for each batch.
constexpr std::size_t kMostPerturbed = 2000;

using Dimensions = std::array<Dimension, 3>;

/// Calls visit(data, stride, size) for each axis and each block of the data that holds whole lines along it.
template <class Visitor>
void for_each_block(std::vector<double>& data, const Dimensions& dimensions, const Visitor& visit) {
  std::size_t stride = 1;
  for (const std::size_t axis : {2, 1, 0}) {
    const std::size_t size = dimensions[axis].size();
    for (std::size_t first = 0; first < data.size(); first += stride * size)
      visit(std::span(data).subspan(first, stride * size), stride, size);
    stride *= size;
  }
}

/// Each value also counts at all other nodes, half as much with every step.
std::vector<double> spread(std::vector<double> values, const Dimensions& dimensions) {
  constexpr double kFall = 0.5;
  std::vector<double> later;
  std::vector<double> gains;
  for_each_block(values, dimensions, [&](std::span<double> block, std::size_t stride, std::size_t size) {
    later.assign(block.begin(), block.end());
    for (std::size_t i = stride; i < block.size(); ++i) block[i] += kFall * block[i - stride];
    for (std::size_t i = block.size() - stride; i-- > 0;) {
      later[i] += kFall * later[i + stride];
      block[i] += kFall * later[i + stride];
    }
    // The ends of an axis make up for the neighbours that they lack, or a flat line would bend there.
    if (gains.size() != size) gains.clear();
    for (std::size_t j = gains.size(); j < size; ++j)
      gains.push_back((1 + kFall) / (1 + kFall - std::pow(kFall, j + 1) - std::pow(kFall, size - j)));
    for (std::size_t j = 0; j < size; ++j) {
      for (double& value : block.subspan(j * stride, stride)) value *= gains[j];
    }
  });
  return values;
}

/// The largest size among each datum and its neighbours.
std::vector<double> envelope_of(std::vector<double> data, const Dimensions& dimensions) {
  for (double& datum : data) datum = std::abs(datum);
  std::vector<double> before;
  for_each_block(data, dimensions, [&](std::span<double> block, std::size_t stride, std::size_t /*size*/) {
    before.assign(block.begin(), block.end());
    for (std::size_t i = stride; i < block.size(); ++i) block[i] = std::max(block[i], before[i - stride]);
    for (std::size_t i = stride; i < block.size(); ++i)
      block[i - stride] = std::max(block[i - stride], before[i]);
  });
  return data;
}

/// Near data that are negative by over three errors, it is several times their size and varies slowly. It
/// fades with the distance, and falls with a tail, which it would otherwise drown. Empty if there are none.
std::vector<double> floor_under(const BinTable& table, const Dimensions& dimensions) {
  constexpr double kHeight = 8;
  std::vector<double> floor(table.value.size());
  std::vector<double> nearness(floor.size());
  for (std::size_t i = 0; i < floor.size(); ++i) {
    nearness[i] = table.value[i] < -3 * table.error[i] ? kHeight : 0;
    floor[i] = nearness[i] * std::abs(table.value[i]);
  }
  if (is_all_zero(std::span(nearness))) return {};
  floor = spread(std::move(floor), dimensions);
  nearness = spread(std::move(nearness), dimensions);
  const std::vector<double> envelope = envelope_of(table.value, dimensions);
  for (std::size_t i = 0; i < floor.size(); ++i) floor[i] = std::min(floor[i], nearness[i] * envelope[i]);
  return floor;
}

}  // namespace

Patch::Patch(std::array<Dimension, 3> dimensions, BinTable table, const Drift& drift,
             const std::vector<double>& ln_p)
    : interpolates_rows_(table.kind != BinTable::Kind::rows),
      per_slice_(table.value.size() / dimensions[0].size()) {
  table.error.resize(table.value.size());
  table.bias.resize(table.value.size());
  std::vector<double> floor = floor_under(table, dimensions);
  raise(table, floor);
  for (std::size_t ip = 0; ip < dimensions[0].size(); ++ip) {
    if (table.is_wanted(ip)) continue;
    std::fill_n(&table.value[ip * per_slice_], per_slice_, 0.0);
    if (!floor.empty()) std::fill_n(&floor[ip * per_slice_], per_slice_, 0.0);
  }
  const auto make = [&](std::span<const double> data) { return Interpolant(dimensions, data, drift, ln_p); };
  raised_ = make(table.value);
  if (!floor.empty()) floor_ = make(floor);
  if (!deviations_.empty() && table.value.size() <= kMostPerturbed) perturb(make, table.value);
}

// A datum that is negative by noise alone counts as empty, so that a tail does not ring. Its error stays.
void Patch::raise(BinTable& table, std::vector<double>& floor) {
  constexpr double kRounding = 1e-5;  // Of the interpolant, whose logarithms are floats.
  deviations_ = std::move(table.deviations);
  bias_ = std::move(table.bias);
  noise_.resize(table.value.size());
  negative_.resize(floor.size());
  for (std::size_t i = 0; i < table.value.size(); ++i) {
    const double datum = table.value[i];
    const double under = floor.empty() || datum == 0 || floor[i] < -2 * datum ? 0 : floor[i];
    const double raised = table.value[i] = std::max(datum + under, 0.0);
    if (!floor.empty()) floor[i] = under;
    if (!floor.empty() && raised > 0) negative_[i] = std::min(datum, 0.0);
    // The logarithm cannot carry an error that is larger than the value.
    const double scale = std::max(raised, table.error[i]);
    if (table.error[i] > raised) bias_[i] = std::hypot(bias_[i], table.error[i]);
    bias_[i] += kRounding * under;
    if (scale == 0) continue;
    noise_[i] = static_cast<float>(table.error[i] / scale);
    if (datum == scale || deviations_of(i).empty()) continue;
    for (float& deviation :
         std::span(deviations_[i / per_slice_]).subspan(i % per_slice_ * kBatches, kBatches))
      deviation *= static_cast<float>(datum / scale);
  }
}

std::span<const float> Patch::deviations_of(std::size_t datum) const {
  if (deviations_.empty() || deviations_[datum / per_slice_].empty()) return {};
  return std::span(deviations_[datum / per_slice_]).subspan(datum % per_slice_ * kBatches, kBatches);
}

void Patch::perturb(const std::function<Interpolant(std::span<const double>)>& make,
                    const std::vector<double>& data) {
  constexpr double kLeastChange = 1e-3;  // Well above the rounding of the interpolant's floats.
  std::vector<float> sizes;
  for (const std::vector<float>& slice : deviations_) {
    for (const float deviation : slice) {
      if (deviation != 0) sizes.push_back(std::abs(deviation));
    }
  }
  if (sizes.empty()) return;
  const auto low = sizes.begin() + std::ssize(sizes) / 4;
  std::nth_element(sizes.begin(), low, sizes.end());
  magnification_ = std::max(1.0, kLeastChange / *low);
  std::vector<double> changed(data.size());
  for (std::size_t batch = 0; batch < kBatches; ++batch) {
    for (std::size_t i = 0; i < data.size(); ++i) {
      const double change = deviations_of(i).empty() ? 0 : magnification_ * deviations_of(i)[batch];
      changed[i] = data[i] * std::exp(std::clamp(change, -3.0, 3.0));
    }
    perturbed_.push_back(make(changed));
  }
}

double Patch::signed_value(const Position& position) const {
  const double raised = (*raised_)(position);
  const double value = raised > 0 ? raised - (*floor_)(position) : 0;
  if (value >= 0) return value;
  // A value may pass the lowest datum around it, but not by far.
  double lowest = 0;
  for (const Interpolant::Corner& corner : raised_->corners(position))
    lowest = std::min(lowest, negative_[corner.index]);
  return std::max(value, 3 * lowest);
}

std::array<float, kBatches> Patch::relative_deviations(const Position& position) const {
  const Interpolant& interpolant = *raised_;
  std::array<float, kBatches> sum{};
  if (!perturbed_.empty()) {
    const double value = interpolant(position);
    for (std::size_t batch = 0; batch < kBatches && value > 0; ++batch) {
      const double ratio = perturbed_[batch](position) / value;
      sum[batch] = ratio > 0 ? static_cast<float>(std::log(ratio) / magnification_) : 0;
    }
    return sum;
  }
  std::array<std::vector<double>, 3> weights;
  const std::size_t first_slice = interpolant.dimension(0).sensitivity(position[0], weights[0]);
  const std::size_t first_x = interpolant.dimension(2).sensitivity(position[2], weights[2]);
  for (std::size_t i = 0; i < weights[0].size(); ++i) {
    const std::size_t slice = first_slice + i;
    if (weights[0][i] == 0 || (!deviations_.empty() && deviations_[slice].empty())) continue;
    const std::size_t first_row =
        interpolant.dimension(1).sensitivity(interpolant.drifted(position, slice), weights[1]);
    for (std::size_t j = 0; j < weights[1].size(); ++j) {
      const std::size_t first = (first_row + j) * interpolant.dimension(2).size() + first_x;
      for (std::size_t k = 0; k < weights[2].size() && weights[1][j] != 0; ++k) {
        const auto share = static_cast<float>(weights[0][i] * weights[1][j] * weights[2][k]);
        if (deviations_.empty()) {
          sum[0] += share * noise_[slice * per_slice_ + first + k];
          continue;
        }
        const float* bin = &deviations_[slice][(first + k) * kBatches];
        for (std::size_t batch = 0; batch < kBatches; ++batch) sum[batch] += share * bin[batch];
      }
    }
  }
  return sum;
}

double Patch::remainder_of(const Interpolant& interpolant, const Position& position) const {
  constexpr double kLargest = 1.5;
  const auto [in_p, in_kt, in_x] = interpolant.remainders(position, noise_);
  return std::min(std::hypot(in_p, interpolates_rows_ ? in_kt : 0, in_x), kLargest);
}

void Patch::add_errors(const Position& position, double factor, Errors& errors) const {
  double bias = 0;
  for (const auto& [index, share] : raised_->corners(position)) bias += share * bias_[index];
  // Where the data fall by orders of magnitude, the two interpolants can cross.
  const double floor = floor_ ? (*floor_)(position) : 0;
  const double raised = std::max((*raised_)(position), floor / 2);
  double remainder = 0;
  if (raised > 0) {
    const auto deviations = relative_deviations(position);
    for (std::size_t batch = 0; batch < kBatches; ++batch)
      errors.deviations[batch] += factor * raised * deviations[batch];
    remainder = remainder_of(*raised_, position);
  }
  // What the two interpolants have in common cancels.
  const double size = std::abs(raised - floor);
  const double from_floor = floor > 0 ? floor * std::abs(remainder - remainder_of(*floor_, position)) : 0;
  errors.interpolation += std::abs(factor) * std::hypot(bias, size * remainder, from_floor);
  // With it, three errors reach as far up as three times the remainder does in the logarithm.
  errors.skew += std::abs(factor) * size * (std::expm1(3 * remainder) / 3 - remainder);
}

}  // namespace ccfm
