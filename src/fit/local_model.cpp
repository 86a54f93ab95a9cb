#include "fit/local_model.hpp"

namespace ccfm {

Stencil::Stencil(const Values& centre, Indices slow, const Bounds& bounds, double step, bool pairs)
    : centre_(centre), slow_(std::move(slow)), pairs_(pairs) {
  const std::vector<int> middle(slow_.size());
  offsets_.push_back(middle);
  for (std::size_t k = 0; k < slow_.size(); ++k) {
    const auto [low, high] = bounds[slow_[k]];
    steps_.push_back(std::min(step, std::log(high / low) / 2));
    centre_[slow_[k]] =
        std::min(std::max(centre[slow_[k]], low * std::exp(steps_[k])), high * std::exp(-steps_[k]));
    for (const int side : {-1, 1}) offsets_.emplace_back(middle)[k] = side;
    for (std::size_t l = 0; l < k && pairs; ++l) {
      std::vector<int>& both = offsets_.emplace_back(middle);
      both[k] = both[l] = 1;
    }
  }
  // The parameters of the evolution come last in slow_.
  std::sort(offsets_.begin(), offsets_.end(), [](const auto& a, const auto& b) {
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
  });
}

std::vector<Values> Stencil::places() const {
  std::vector<Values> places(offsets_.size(), centre_);
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t k = 0; k < slow_.size(); ++k)
      places[i][slow_[k]] *= std::exp(offsets_[i][k] * steps_[k]);
  }
  return places;
}

double Stencil::position(const Values& values, std::size_t k) const {
  return std::log(values[slow_[k]] / centre_[slow_[k]]) / steps_[k];
}

std::vector<double> Stencil::weights(const Values& values) const {
  std::vector<double> t(slow_.size());
  for (std::size_t k = 0; k < t.size(); ++k) t[k] = position(values, k);
  const double sum = std::accumulate(t.begin(), t.end(), 0.0);
  std::vector<double> weights;
  std::size_t middle = 0;
  for (const auto& offset : offsets_) {
    std::vector<std::size_t> moved;
    for (std::size_t k = 0; k < t.size(); ++k) {
      if (offset[k] != 0) moved.push_back(k);
    }
    if (moved.empty()) middle = weights.size();
    double& weight = weights.emplace_back(moved.size() == 2 ? t[moved[0]] * t[moved[1]] : 0);
    if (moved.size() != 1) continue;
    const double own = t[moved[0]];
    weight = own * (own + offset[moved[0]]) / 2 - (pairs_ && offset[moved[0]] > 0 ? own * (sum - own) : 0);
  }
  weights[middle] = 1 - std::accumulate(weights.begin(), weights.end(), 0.0);
  return weights;
}

Bounds Stencil::within(Bounds bounds, double steps) const {
  for (std::size_t k = 0; k < slow_.size(); ++k) {
    Range& range = bounds[slow_[k]];
    range = {std::max(range.low, centre_[slow_[k]] * std::exp(-steps * steps_[k])),
             std::min(range.high, centre_[slow_[k]] * std::exp(steps * steps_[k]))};
  }
  return bounds;
}

LocalModel::LocalModel(const FreeParameters& parameters, Stencil stencil, const std::vector<Sample>& samples,
                       const Values& around, LeftOut left_out)
    : parameters_(parameters), stencil_(std::move(stencil)) {
  const std::array start = {parameters.settings_at(around)};
  for (const Sample& sample : samples) {
    const std::vector<double> values = places_.emplace_back(sample(left_out))(start).front();
    in_logarithm_.resize(values.size(), samples.size() > 1);
    for (std::size_t i = 0; i < values.size(); ++i) in_logarithm_[i] = in_logarithm_[i] && values[i] > 0;
  }
}

std::vector<std::vector<double>> LocalModel::interpolated(
    std::span<const Settings> starts, const std::vector<double>& weights,
    const std::vector<std::vector<double>>& others) const {
  std::vector sums(starts.size() + others.size(), std::vector<double>(in_logarithm_.size()));
  for (std::size_t place = 0; place < places_.size(); ++place) {
    const auto predictions = places_[place](starts);
    for (std::size_t k = 0; k < starts.size(); ++k) {
      for (std::size_t i = 0; i < in_logarithm_.size(); ++i) {
        const double value = in_logarithm_[i] ? std::log(predictions[k][i]) : predictions[k][i];
        sums[k][i] += weights[place] * value;
        for (std::size_t j = 0; k == 0 && j < others.size(); ++j)
          sums[starts.size() + j][i] += others[j][place] * value;
      }
    }
  }
  return sums;
}

std::optional<Predictions> LocalModel::operator()(const Values& values, const Indices& free) const {
  // Rounding and curvature then both leave a slope good to about this.
  constexpr double kRelativeStep = 1e-7;
  const auto step_of = [&](std::size_t k) { return kRelativeStep * std::max(std::abs(values[k]), 1.0); };

  // The fast parameters come first in `free`, and get a forward difference. For a slow one, a central
  // difference of the weights is exact, as they are quadratic in its logarithm.
  std::vector<Settings> starts = {parameters_.settings_at(values)};
  std::vector<std::vector<double>> weight_slopes;
  for (const std::size_t k : free) {
    if (!parameters_.is_slow(k)) {
      starts.push_back(starts.front());
      parameters_[k].set(starts.back(), values[k] + step_of(k));
      continue;
    }
    std::array sides = {values, values};
    sides[0][k] *= std::exp(-0.5);
    sides[1][k] *= std::exp(0.5);
    const std::vector<double> below = stencil_.weights(sides[0]);
    std::vector<double>& slopes = weight_slopes.emplace_back(stencil_.weights(sides[1]));
    for (std::size_t place = 0; place < below.size(); ++place)
      slopes[place] = (slopes[place] - below[place]) / values[k];
  }

  const auto sums = interpolated(starts, stencil_.weights(values), weight_slopes);
  Predictions result{sums.front(), {}};
  for (std::size_t i = 0; i < in_logarithm_.size(); ++i)
    result.values[i] = in_logarithm_[i] ? std::exp(sums[0][i]) : sums[0][i];
  for (std::size_t k = 0; k < free.size(); ++k) {
    for (std::size_t i = 0; i < in_logarithm_.size(); ++i) {
      const double slope =
          k + 1 < starts.size() ? (sums[k + 1][i] - sums[0][i]) / step_of(free[k]) : sums[k + 1][i];
      result.slopes.push_back(in_logarithm_[i] ? slope * result.values[i] : slope);
    }
  }
  const auto is_finite = [](const std::vector<double>& all) {
    return std::all_of(all.begin(), all.end(), [](double one) { return std::isfinite(one); });
  };
  return is_finite(result.values) && is_finite(result.slopes) ? std::optional(std::move(result))
                                                              : std::nullopt;
}

}  // namespace ccfm
