// One axis of an interpolation of logarithms: cubic Hermite pieces, with slopes that do not ring at a jump.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <vector>

namespace ccfm {

/// Stands for the logarithm of an empty bin.
constexpr double kEmpty = -std::numeric_limits<double>::infinity();

/// How a position depends on the two nodes around it.
struct HermiteWeights {
  std::array<std::size_t, 2> node;
  std::array<double, 2> value;
  std::array<double, 2> slope;
};

class Dimension {
 public:
  using Map = std::function<double(double)>;

  static constexpr std::size_t kReach = 3;   ///< The most neighbours on one side that a slope uses.
  static constexpr std::size_t kWindow = 5;  ///< The most nodes that a remainder uses.

  /// Data at points.
  explicit Dimension(std::vector<double> nodes);

  /// Data that are averages over bins. `map` leads from the variable of the averages to that of the
  /// interpolation. If it sends the last edge to infinity, nothing may rise beyond the last node.
  static Dimension of_bins(const std::vector<double>& edges, const Map& map, bool open_end);

  [[nodiscard]] std::size_t size() const { return nodes_.size(); }
  [[nodiscard]] double node(std::size_t i) const { return nodes_[i]; }
  [[nodiscard]] bool holds_averages() const { return !samples_.empty(); }

  /// Beyond the end nodes, the continuation is a parabola, or a straight line at an open end.
  [[nodiscard]] HermiteWeights weights(double position) const {
    const bool inside = position > nodes_.front() && position < nodes_.back();
    if (!inside) return weights_beyond(position);
    std::size_t i = guide_[static_cast<std::size_t>((position - nodes_.front()) * guide_scale_)];
    while (nodes_[i + 1] <= position) ++i;
    const double offset = position - nodes_[i];
    const double t = offset * inverse_widths_[i];
    const double upper = t * t * (3 - 2 * t);
    return {{i, i + 1}, {1 - upper, upper}, {offset * (1 - t) * (1 - t), offset * t * (t - 1)}};
  }

  /// The slope at each node that is not empty, and 0 at the others.
  void slopes(std::span<const double> values, std::span<double> slopes) const;

  /// The same at one node, from the values within kReach of it.
  [[nodiscard]] double slope(std::span<const double> values, std::size_t i) const;

  /// An estimate of the error of the interpolated logarithm at a position beside node i, which is not empty.
  /// `noise` is the standard error of each value. Only those in a window with the node are read.
  [[nodiscard]] double remainder(std::span<const double> values, std::span<const double> noise, std::size_t i,
                                 double position) const;

  /// Turns the logarithms of bin averages into those of the values at the nodes.
  void deconvolve(std::span<double> values) const;

  /// To first order, how the interpolated value depends on the data: weights for the nodes from the returned
  /// one on.
  std::size_t sensitivity(double position, std::vector<double>& result) const;

 private:
  static constexpr int kSamples = 4;
  using Stencil = std::array<double, 5>;

  [[nodiscard]] HermiteWeights weights_beyond(double position) const;
  [[nodiscard]] std::pair<std::size_t, std::size_t> filled_around(std::span<const double> values,
                                                                  std::size_t i, std::size_t reach) const;
  [[nodiscard]] double slope_at(std::span<const double> values, std::size_t i, std::size_t first,
                                std::size_t last) const;
  [[nodiscard]] double ln_average(std::span<const double> values, std::span<const double> slopes,
                                  std::size_t i) const;

  std::vector<double> nodes_;
  std::vector<double> inverse_widths_;
  std::vector<std::uint16_t> guide_;  ///< For even steps in position: a node at or just below.
  double guide_scale_ = 0;
  std::vector<std::array<std::array<Stencil, kReach + 1>, kReach + 1>> stencils_;  ///< [node][left][right]
  /// The quadrature points of each bin, with their distance from its node.
  std::vector<std::array<std::pair<double, HermiteWeights>, kSamples>> samples_;
  bool open_end_ = false;
};

}  // namespace ccfm
