#pragma once

#include <cstdint>

#include "util/dimension.hpp"
#include "util/drift.hpp"

namespace ccfm {

/// Interpolates data that are not negative, in three dimensions, of which any may have a single node.
///
/// It is the exponential of a tricubic Hermite polynomial, so it is positive and has a continuous gradient.
/// Towards an empty bin, a smooth step takes it down to zero.
class Interpolant {
 public:
  /// A coordinate for each dimension, and then the ln p that the first stands for, which only a drift needs.
  using Position = std::array<double, 4>;

  /// One of the eight nodes around a position.
  struct Corner {
    std::size_t index;  ///< In the data.
    double share;       ///< The shares add up to 1.
  };

  /// The last dimension runs fastest in `data`. With a drift, the first dimension stands for p, whose
  /// logarithm `ln_p` has for each node, and the second is ln kt².
  Interpolant(std::array<Dimension, 3> dimensions, std::span<const double> data, const Drift& drift = {},
              std::vector<double> ln_p = {});

  [[nodiscard]] double operator()(const Position& position) const;

  /// An estimate of how far the logarithm may be off, along each dimension. `noise` has the relative error of
  /// each datum.
  [[nodiscard]] std::array<double, 3> remainders(const Position& position,
                                                 std::span<const float> noise) const;

  [[nodiscard]] std::array<Corner, 8> corners(const Position& position) const;

  [[nodiscard]] const Dimension& dimension(std::size_t axis) const { return dimensions_[axis]; }

  /// The second coordinate at which the curve through a position meets a node of the first dimension.
  [[nodiscard]] double drifted(const Position& position, std::size_t slice) const {
    return ln_p_.empty() ? position[1] : drift_.follow(position[1], ln_p_[slice] - position[3]);
  }

 private:
  /// Element m is the logarithm, differentiated along dimension d if bit 2 - d of m is set. Along the
  /// first, that follows the drift.
  struct alignas(32) Node {
    std::array<float, 8> terms{};
  };

  template <class Visitor>
  void for_each_line(std::size_t axis, const Visitor& visit) const;
  void find_slopes(std::size_t axis, std::initializer_list<std::size_t> terms);
  void find_slopes_along_drift();
  void fill_empty_nodes();

  /// The logarithm in one slice and at one node of the last dimension, or kEmpty beside an empty node.
  [[nodiscard]] double between_rows(std::size_t slice, const HermiteWeights& rows, std::size_t last) const;
  [[nodiscard]] bool has_any(std::size_t axis, std::size_t first) const;
  void read_line(std::size_t axis, std::size_t first, std::size_t term, std::vector<double>& line) const;
  void write_line(std::size_t axis, std::size_t first, std::size_t term, const std::vector<double>& line);

  std::array<Dimension, 3> dimensions_;
  std::array<std::size_t, 3> strides_;
  std::vector<Node> nodes_;
  std::vector<std::uint8_t> filled_;
  Drift drift_;
  std::vector<double> ln_p_;
};

}  // namespace ccfm
