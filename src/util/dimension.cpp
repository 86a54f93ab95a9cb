#include "util/dimension.hpp"

#include <algorithm>
#include <cmath>

#include <numeric>
#include "util/quadrature.hpp"

namespace ccfm {
namespace {

/// The one nearer to zero, or zero if their signs differ.
double minmod(double a, double b) { return std::max(std::min(a, b), 0.0) + std::min(std::max(a, b), 0.0); }

/// Keeps a slope inside what is monotone, with room for a bend.
double limited(double slope, double monotone, double bend) {
  const double room = 1.5 * std::abs(bend);
  return std::min(std::max(slope, std::min(monotone, 0.0) - room), std::max(monotone, 0.0) + room);
}

/// Dimension::slope_at for the middle one of five values, which is by far the most frequent case.
double inner_slope(const double* values, const std::array<double, 5>& stencil, const double* inverse_widths) {
  std::array<double, 4> secants{};
  for (std::size_t j = 0; j < secants.size(); ++j)
    secants[j] = (values[j + 1] - values[j]) * inverse_widths[j];
  const double bend =
      minmod(minmod(secants[1] - secants[0], secants[2] - secants[1]), secants[3] - secants[2]);
  return limited(std::inner_product(stencil.begin(), stencil.end(), values, 0.0),
                 3 * minmod(secants[1], secants[2]), bend);
}

/// The weights that give the slope at nodes[centre] of the polynomial through all of them.
std::array<double, 5> slope_stencil(std::span<const double> nodes, std::size_t centre) {
  std::array<double, 5> weights{};
  for (std::size_t j = 0; j < nodes.size(); ++j) {
    if (j == centre) continue;
    weights[j] = 1 / (nodes[j] - nodes[centre]);
    for (std::size_t m = 0; m < nodes.size(); ++m) {
      if (m != j && m != centre) weights[j] *= (nodes[centre] - nodes[m]) / (nodes[j] - nodes[m]);
    }
    weights[centre] -= weights[j];
  }
  return weights;
}

}  // namespace

Dimension::Dimension(std::vector<double> nodes) : nodes_(std::move(nodes)), stencils_(nodes_.size()) {
  guide_.resize(16 * size());
  if (size() > 1) guide_scale_ = static_cast<double>(guide_.size() - 1) / (nodes_.back() - nodes_.front());
  for (std::size_t i = 1; i < size(); ++i) {
    inverse_widths_.push_back(1 / (nodes_[i] - nodes_[i - 1]));
    if (i + 1 == size()) break;
    const auto first = static_cast<std::ptrdiff_t>((nodes_[i] - nodes_.front()) * guide_scale_) + 1;
    std::fill(guide_.begin() + first, guide_.end(), static_cast<std::uint16_t>(i));
  }
  for (std::size_t i = 0; i < size(); ++i) {
    for (std::size_t left = 0; left <= std::min(i, kReach); ++left) {
      for (std::size_t right = 0; right <= std::min({size() - 1 - i, kReach, 4 - left}); ++right) {
        stencils_[i][left][right] =
            slope_stencil(std::span(nodes_).subspan(i - left, left + right + 1), left);
      }
    }
  }
}

Dimension Dimension::of_bins(const std::vector<double>& edges, const Map& map, bool open_end) {
  std::vector<double> centres;
  for (std::size_t i = 0; i + 1 < edges.size(); ++i) centres.push_back(map((edges[i] + edges[i + 1]) / 2));
  Dimension dimension(centres);
  dimension.open_end_ = open_end;
  dimension.samples_.resize(centres.size());
  for (std::size_t i = 0; i < centres.size(); ++i) {
    for (int j = 0; j < kSamples; ++j) {
      const double position = map(std::lerp(edges[i], edges[i + 1], gauss_rule<kSamples>()[j].position));
      dimension.samples_[i][j] = {position - centres[i], dimension.weights(position)};
    }
  }
  return dimension;
}

HermiteWeights Dimension::weights_beyond(double position) const {
  const std::size_t last = size() - 1;
  const std::size_t end = position <= nodes_.front() ? 0 : last;
  const double offset = position - nodes_[end];
  if (last == 0 || (open_end_ && end == last)) return {{end, end}, {1, 0}, {offset, 0}};
  const std::size_t next = end == 0 ? 1 : last - 1;
  const double bend = offset * offset / (2 * (nodes_[next] - nodes_[end]));
  return {{end, next}, {1, 0}, {offset - bend, bend}};
}

// A polynomial through up to five nodes gives the slope. It is then limited as by Hyman's filter, widened by
// the curvature that the neighbours agree on, so that a smooth peak keeps its height.
double Dimension::slope_at(std::span<const double> values, std::size_t i, std::size_t first,
                           std::size_t last) const {
  if (first == last) return 0;
  if (i >= first + 2 && i + 2 <= last)
    return inner_slope(&values[i - 2], stencils_[i][2][2], &inverse_widths_[i - 2]);
  const std::size_t left = std::min(i - first, last - i >= 2 ? std::size_t{2} : kReach);
  const std::size_t right = std::min(last - i, i - first >= 2 ? std::size_t{2} : kReach);
  double slope = 0;
  for (std::size_t j = 0; j <= left + right; ++j)
    slope += stencils_[i][left][right][j] * values[i - left + j];

  const auto secant = [&](std::size_t j) { return (values[j + 1] - values[j]) * inverse_widths_[j]; };
  const bool inner = left > 0 && right > 0;
  const double monotone = inner ? 3 * minmod(secant(i - 1), secant(i)) : 2 * secant(left > 0 ? i - 1 : i);
  double bend = left + right >= 2 ? secant(i - left + 1) - secant(i - left) : 0;
  for (std::size_t j = i - left + 2; j < i + right; ++j) bend = minmod(bend, secant(j) - secant(j - 1));
  slope = limited(slope, monotone, bend);
  return open_end_ && i + 1 == size() ? std::min(slope, 0.0) : slope;
}

void Dimension::slopes(std::span<const double> values, std::span<double> slopes) const {
  std::fill(slopes.begin(), slopes.end(), 0.0);
  for (std::size_t first = 0, last = 0; first < size(); first = ++last) {
    if (values[first] == kEmpty) continue;
    while (last + 1 < size() && values[last + 1] != kEmpty) ++last;
    for (std::size_t i = first; i <= last; ++i) slopes[i] = slope_at(values, i, first, last);
  }
}

std::pair<std::size_t, std::size_t> Dimension::filled_around(std::span<const double> values, std::size_t i,
                                                             std::size_t reach) const {
  std::size_t first = i;
  std::size_t last = i;
  while (first > 0 && i - first < reach && values[first - 1] != kEmpty) --first;
  while (last + 1 < size() && last - i < reach && values[last + 1] != kEmpty) ++last;
  return {first, last};
}

double Dimension::slope(std::span<const double> values, std::size_t i) const {
  const auto [first, last] = filled_around(values, i, kReach);
  return slope_at(values, i, first, last);
}

// The estimate is the last term of Newton's series through up to five nodes: their divided difference, times
// the distances to all but the farthest. The part of it that noise explains is left out, as that is in the
// Monte Carlo error already.
double Dimension::remainder(std::span<const double> values, std::span<const double> noise, std::size_t i,
                            double position) const {
  constexpr double kNoiseVariances = 4;  // Noise passes for structure in one case of twenty.
  // A bin average is never nearer to a position than this share of the bin.
  constexpr double kBinBlur = 0.35;
  const auto [lowest, highest] = filled_around(values, i, kWindow - 1);
  const std::size_t count = std::min(kWindow, highest - lowest + 1);
  const std::size_t first = std::min(std::max(i, lowest + 2) - 2, highest + 1 - count);
  double difference = 0;
  double variance = 0;
  double distances = 1;
  double farthest = 0;
  double unseen = 1;
  for (std::size_t j = first; j < first + count; ++j) {
    double spans = 1;
    for (std::size_t m = first; m < first + count; ++m) spans *= m == j ? 1 : nodes_[j] - nodes_[m];
    difference += values[j] / spans;
    variance += std::pow(noise[j] / spans, 2);
    const double width = holds_averages() ? samples_[j].back().first - samples_[j].front().first : 0;
    const double distance = std::sqrt(std::pow(position - nodes_[j], 2) + std::pow(kBinBlur * width, 2));
    distances *= distance;
    farthest = std::max(farthest, distance);
    unseen *= (count > 1 ? distance : std::abs(position - nodes_[j]) + width * width / 8) /
              static_cast<double>(j - first + 1);
  }
  // Fewer nodes can hide what lies between them. The derivative that they cannot show is then taken as 1.
  if (count == 1) return unseen;
  const double seen =
      std::sqrt(std::max(0.0, difference * difference - kNoiseVariances * variance)) * distances / farthest;
  if (!open_end_ || i + 1 < size()) return count < kWindow ? std::max(seen, unseen) : seen;

  // The average of an open last bin is set by its lower end, and no node beyond shows how the fall goes on.
  constexpr double kShareOfFall = 0.12;  // Covers one bin from x = 0.1 to 1, at the kinematic limit.
  const double depth = std::max(position - nodes_[i] - samples_[i].front().first, 0.0);
  return std::max({seen, count < kWindow ? unseen : 0, kShareOfFall * depth * std::abs(slope(values, i))});
}

// Floats are enough here, as an interpolant keeps its logarithms in floats.
double Dimension::ln_average(std::span<const double> values, std::span<const double> slopes,
                             std::size_t i) const {
  double average = 0;
  for (int j = 0; j < kSamples; ++j) {
    const auto& [offset, weights] = samples_[i][j];
    const auto [a, b] = weights.node;
    const double rise = values[a] == kEmpty || values[b] == kEmpty
                            ? slopes[i] * offset
                            : weights.value[0] * values[a] + weights.value[1] * values[b] +
                                  weights.slope[0] * slopes[a] + weights.slope[1] * slopes[b] - values[i];
    average += gauss_rule<kSamples>()[j].weight * std::exp(static_cast<float>(std::min(rise, 50.0)));
  }
  return values[i] + std::log(static_cast<float>(average + 1e-20));
}

void Dimension::deconvolve(std::span<double> values) const {
  constexpr int kIterations = 4;
  const std::vector<double> wanted(values.begin(), values.end());
  std::vector<double> slope(size());
  std::vector<double> miss(size());
  for (int iteration = 0; iteration < kIterations && holds_averages(); ++iteration) {
    slopes(values, slope);
    for (std::size_t i = 0; i < size(); ++i)
      miss[i] = values[i] == kEmpty ? 0 : wanted[i] - ln_average(values, slope, i);
    for (std::size_t i = 0; i < size(); ++i) values[i] += miss[i];
  }
}

std::size_t Dimension::sensitivity(double position, std::vector<double>& result) const {
  const HermiteWeights hermite = weights(position);
  const auto [low, high] = std::minmax(hermite.node[0], hermite.node[1]);
  const std::size_t first = low - std::min<std::size_t>(low, 2);
  result.assign(std::min(high + 3, size()) - first, 0);
  for (const int side : {0, 1}) {
    const std::size_t i = hermite.node[side];
    const std::size_t left = std::min<std::size_t>(i, 2);
    const std::size_t right = std::min<std::size_t>(size() - 1 - i, 2);
    result[i - first] += hermite.value[side];
    if (low == high) continue;  // The limits on a slope at an end make it far from linear.
    for (std::size_t j = 0; j <= left + right; ++j)
      result[i - left + j - first] += hermite.slope[side] * stencils_[i][left][right][j];
  }
  if (holds_averages()) {
    // The value in the middle of a bin is its average less 1/24 of the second difference.
    const std::vector<double> plain = result;
    for (std::size_t j = 1; j + 1 < plain.size(); ++j) {
      result[j - 1] -= plain[j] / 24;
      result[j] += plain[j] / 12;
      result[j + 1] -= plain[j] / 24;
    }
  }
  return first;
}

}  // namespace ccfm
