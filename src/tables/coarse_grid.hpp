// The cells of the weight windows, as the adjoint solution sees them. Units are those of kernels/model.hpp.
#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "kernels/windows.hpp"

namespace ccfm {

struct CoarseGrid {
  static constexpr int kX = kernels::Windows::kXCells;
  static constexpr int kKt = kernels::Windows::kKtCells;
  /// Interval j runs from node j to node j + 1.
  static constexpr int kIntervals = kernels::Windows::kScaleCells;

  kernels::Windows view;  ///< Its scales and offsets define the cells.
  int species = 1;        ///< Each group of the windows counts as one.

  /// States are the pairs of a species and a kt cell. Sites are the pairs of a node and a state.
  [[nodiscard]] int states() const { return species * kKt; }
  [[nodiscard]] int sites() const { return (kIntervals + 1) * states(); }

  // Coordinates, from positions in units of cells.
  [[nodiscard]] double ln_x(double position) const { return position / view.x_scale; }
  [[nodiscard]] double ln_k(double position) const { return (position - view.kt_offset) / view.kt_scale; }
  [[nodiscard]] double ln_q(int node) const {
    return node == 0 ? 0
                     : std::pow((static_cast<double>(node) - view.q_offset) / view.q_scale, 2) -
                           kernels::Windows::kScaleShift;
  }

  [[nodiscard]] int x_cell(double ln_x) const { return cell(ln_x * view.x_scale, kX); }
  [[nodiscard]] int kt_cell(double ln_k) const { return cell(ln_k * view.kt_scale + view.kt_offset, kKt); }
  [[nodiscard]] int interval(double ln_q) const {
    return static_cast<int>(kernels::scale_cell(view, static_cast<float>(ln_q)));
  }

 private:
  static int cell(double position, int cells) {
    return static_cast<int>(kernels::clamped_cell(static_cast<float>(position), cells));
  }
};

/// One value for each x cell, from the top down.
using Profile = std::array<float, CoarseGrid::kX>;

/// A profile for each site, or for each state.
using CoarseField = std::vector<Profile>;

}  // namespace ccfm
