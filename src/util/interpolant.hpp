#pragma once

#include <cstdint>

#include "util/dimension.hpp"

namespace ccfm {

/// Interpolates data that are not negative, in three dimensions, of which any may have a single node.
///
/// It is the exponential of a tricubic Hermite polynomial, so it is positive and has a continuous gradient.
/// Towards an empty bin, a smooth step takes it down to zero.
class Interpolant {
 public:
  using Position = std::array<double, 3>;

  /// The last dimension runs fastest in `data`.
  Interpolant(std::array<Dimension, 3> dimensions, std::span<const double> data);

  [[nodiscard]] double operator()(const Position& position) const;

  [[nodiscard]] const Dimension& dimension(std::size_t axis) const { return dimensions_[axis]; }

 private:
  /// Element m is the logarithm, differentiated along dimension d if bit 2 - d of m is set.
  struct alignas(32) Node {
    std::array<float, 8> terms{};
  };

  template <class Visitor>
  void for_each_line(std::size_t axis, const Visitor& visit) const;
  void fill_empty_nodes();

  std::array<Dimension, 3> dimensions_;
  std::array<std::size_t, 3> strides_;
  std::vector<Node> nodes_;
  std::vector<std::uint8_t> filled_;
};

}  // namespace ccfm
