#include "util/interpolant.hpp"

#include <algorithm>
#include <cmath>

namespace ccfm {

/// Calls visit(first) for each line along `axis` that holds any data.
template <class Visitor>
void Interpolant::for_each_line(std::size_t axis, const Visitor& visit) const {
  const std::size_t stride = strides_[axis];
  const std::size_t span = stride * dimensions_[axis].size();
  for (std::size_t outer = 0; outer < nodes_.size(); outer += span) {
    for (std::size_t first = outer; first < outer + stride; ++first) {
      bool any = false;
      for (std::size_t i = first; i < outer + span && !any; i += stride) any = filled_[i] != 0;
      if (any) visit(first);
    }
  }
}

Interpolant::Interpolant(std::array<Dimension, 3> dimensions, std::span<const double> data,
                         const Drift& drift, std::vector<double> ln_p)
    : dimensions_(std::move(dimensions)),
      strides_{dimensions_[1].size() * dimensions_[2].size(), dimensions_[2].size(), 1},
      nodes_(data.size()),
      filled_(data.size()),
      drift_(drift),
      ln_p_(std::move(ln_p)) {
  for (std::size_t i = 0; i < data.size(); ++i) {
    filled_[i] = data[i] > 0 ? 1 : 0;
    if (data[i] > 0) nodes_[i].terms[0] = static_cast<float>(std::log(data[i]));
  }
  std::vector<double> line;
  for (const std::size_t axis : {2, 1, 0}) {
    if (!dimensions_[axis].holds_averages()) continue;
    for_each_line(axis, [&](std::size_t first) {
      if (!has_any(axis, first)) return;
      read_line(axis, first, 0, line);
      dimensions_[axis].deconvolve(line);
      write_line(axis, first, 0, line);
    });
  }
  find_slopes(2, {0});
  find_slopes(1, {0, 1});
  if (dimensions_[0].size() > 1) {
    find_slopes_along_drift();
    find_slopes(2, {4});
    find_slopes(1, {4, 5});
  }
  fill_empty_nodes();
}

bool Interpolant::has_any(std::size_t axis, std::size_t first) const {
  for (std::size_t i = 0; i < dimensions_[axis].size(); ++i) {
    if (filled_[first + i * strides_[axis]] != 0) return true;
  }
  return false;
}

void Interpolant::read_line(std::size_t axis, std::size_t first, std::size_t term,
                            std::vector<double>& line) const {
  line.resize(dimensions_[axis].size());
  for (std::size_t i = 0, at = first; i < line.size(); ++i, at += strides_[axis])
    line[i] = filled_[at] != 0 ? nodes_[at].terms[term] : kEmpty;
}

void Interpolant::write_line(std::size_t axis, std::size_t first, std::size_t term,
                             const std::vector<double>& line) {
  for (std::size_t i = 0; i < line.size(); ++i)
    nodes_[first + i * strides_[axis]].terms[term] = line[i] == kEmpty ? 0 : static_cast<float>(line[i]);
}

void Interpolant::find_slopes(std::size_t axis, std::initializer_list<std::size_t> terms) {
  std::vector<double> line;
  std::vector<double> slopes(dimensions_[axis].size());
  if (slopes.size() == 1) return;
  for_each_line(axis, [&](std::size_t first) {
    if (!has_any(axis, first)) return;
    for (const std::size_t term : terms) {
      read_line(axis, first, term, line);
      dimensions_[axis].slopes(line, slopes);
      write_line(axis, first, term + (std::size_t{4} >> axis), slopes);
    }
  });
}

double Interpolant::between_rows(std::size_t slice, const HermiteWeights& rows, std::size_t last) const {
  double sum = 0;
  for (const std::size_t side : {0, 1}) {
    const std::size_t at = slice * strides_[0] + rows.node[side] * strides_[1] + last;
    if (filled_[at] == 0 && rows.value[side] != 0) return kEmpty;
    sum += rows.value[side] * nodes_[at].terms[0] + rows.slope[side] * nodes_[at].terms[2];
  }
  return sum;
}

void Interpolant::find_slopes_along_drift() {
  constexpr std::size_t kReach = Dimension::kReach;
  const std::size_t slices = dimensions_[0].size();
  std::vector<HermiteWeights> rows(slices);
  std::vector<double> line(slices);
  for (std::size_t row = 0; row < nodes_.size() / strides_[1]; ++row) {
    const std::size_t slice = row / dimensions_[1].size();
    const std::size_t first = std::max(slice, kReach) - kReach;
    const std::size_t end = std::min(slice + kReach + 1, slices);
    const Position here = {0, dimensions_[1].node(row % dimensions_[1].size()), 0,
                           ln_p_.empty() ? 0 : ln_p_[slice]};
    for (std::size_t i = first; i < end; ++i) rows[i] = dimensions_[1].weights(drifted(here, i));
    for (std::size_t last = 0; last < strides_[1]; ++last) {
      Node& node = nodes_[row * strides_[1] + last];
      if (filled_[row * strides_[1] + last] == 0) continue;
      for (std::size_t i = first; i < end; ++i)
        line[i] = i == slice ? node.terms[0] : between_rows(i, rows[i], last);
      node.terms[4] = static_cast<float>(dimensions_[0].slope(line, slice));
    }
  }
}

// An empty node takes the lowest logarithm around it, so that it never pulls the polynomial up.
void Interpolant::fill_empty_nodes() {
  constexpr float kNone = std::numeric_limits<float>::infinity();
  std::vector<float> lowest(nodes_.size(), kNone);
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (filled_[i] != 0) lowest[i] = nodes_[i].terms[0];
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::vector<float> before = lowest;
    const std::size_t stride = strides_[axis];
    const std::size_t length = stride * dimensions_[axis].size();
    for (std::size_t first = 0; first < nodes_.size(); first += length) {
      for (std::size_t i = first + stride; i < first + length; ++i)
        lowest[i] = std::min(lowest[i], before[i - stride]);
      for (std::size_t i = first + stride; i < first + length; ++i)
        lowest[i - stride] = std::min(lowest[i - stride], before[i]);
    }
  }
  // A drift can pair a node with one that is many rows away, so those further out take the nearest that is
  // known.
  const std::size_t row = strides_[1];
  for (std::size_t first = 0; first < nodes_.size(); first += strides_[0]) {
    const std::span slice = std::span(lowest).subspan(first, strides_[0]);
    for (std::size_t i = row; i < slice.size(); ++i) slice[i] = slice[i] == kNone ? slice[i - row] : slice[i];
    for (std::size_t i = slice.size() - row; i-- > 0;)
      slice[i] = slice[i] == kNone ? slice[i + row] : slice[i];
  }
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (filled_[i] == 0 && lowest[i] != kNone) nodes_[i].terms[0] = lowest[i];
  }
}

double Interpolant::operator()(const Position& position) const {
  const HermiteWeights a = dimensions_[0].weights(position[0]);
  const std::array in_slices = {dimensions_[1].weights(drifted(position, a.node[0])),
                                dimensions_[1].weights(drifted(position, a.node[1]))};
  const HermiteWeights c = dimensions_[2].weights(position[2]);
  // A term, and its derivative along the last dimension.
  using Pair = double __attribute__((vector_size(16)));
  const std::array<Pair, 2> along_c = {Pair{c.value[0], c.slope[0]}, Pair{c.value[1], c.slope[1]}};
  Pair sum = {0, 0};
  float highest = -std::numeric_limits<float>::infinity();
  unsigned filled = 0;
  std::array<std::size_t, 4> rows{};
#pragma GCC unroll 4
  for (std::size_t corner = 0; corner < rows.size(); ++corner) {
    const std::size_t i = corner / 2;
    const std::size_t j = corner % 2;
    const HermiteWeights& b = in_slices[i];
    const std::size_t row = rows[corner] = a.node[i] * strides_[0] + b.node[j] * strides_[1];
    const auto& low = nodes_[row + c.node[0]].terms;
    const auto& high = nodes_[row + c.node[1]].terms;
    const auto term = [&](int m) {
      return along_c[0] * Pair{low[m], low[m + 1]} + along_c[1] * Pair{high[m], high[m + 1]};
    };
    sum += a.value[i] * (b.value[j] * term(0) + b.slope[j] * term(2)) +
           a.slope[i] * (b.value[j] * term(4) + b.slope[j] * term(6));
    highest = std::max(highest, std::max(low[0], high[0]));
    filled += filled_[row + c.node[0]] + filled_[row + c.node[1]];
  }
  if (filled == 0) return 0;
  double presence = filled == 8 ? 1 : 0;
  for (std::size_t corner = 0; corner < rows.size() && filled < 8; ++corner) {
    presence +=
        a.value[corner / 2] * in_slices[corner / 2].value[corner % 2] *
        (c.value[0] * filled_[rows[corner] + c.node[0]] + c.value[1] * filled_[rows[corner] + c.node[1]]);
  }

  // The cap only acts on data that jump by orders of magnitude in several directions at once.
  return presence * std::exp(std::min(sum[0] + sum[1], highest + 3.0));
}

std::array<Interpolant::Corner, 8> Interpolant::corners(const Position& position) const {
  const HermiteWeights a = dimensions_[0].weights(position[0]);
  const HermiteWeights c = dimensions_[2].weights(position[2]);
  std::array<Corner, 8> corners{};
  for (std::size_t i = 0; i < 2; ++i) {
    const HermiteWeights b = dimensions_[1].weights(drifted(position, a.node[i]));
    for (std::size_t jk = 0; jk < 4; ++jk) {
      corners[4 * i + jk] = {a.node[i] * strides_[0] + b.node[jk / 2] * strides_[1] + c.node[jk % 2],
                             a.value[i] * b.value[jk / 2] * c.value[jk % 2]};
    }
  }
  return corners;
}

// Each dimension is judged on the line through the nearest node that is not empty, from both nodes beside the
// position.
std::array<double, 3> Interpolant::remainders(const Position& position, std::span<const float> noise) const {
  constexpr std::size_t kReach = Dimension::kWindow - 1;
  Corner nearest{0, 0};
  double empty_share = 0;
  for (const Corner& corner : corners(position)) {
    if (filled_[corner.index] == 0) empty_share += corner.share;
    if (filled_[corner.index] != 0 && corner.share > nearest.share) nearest = corner;
  }
  std::array<double, 3> remainders{};
  if (nearest.share == 0) return remainders;
  Position place = position;
  place[1] = drifted(position, nearest.index / strides_[0]);
  std::vector<double> values;
  std::vector<double> errors;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Dimension& dimension = dimensions_[axis];
    const HermiteWeights beside = dimension.weights(place[axis]);
    const auto [low, high] = std::minmax(beside.node[0], beside.node[1]);
    const std::size_t first =
        nearest.index - nearest.index / strides_[axis] % dimension.size() * strides_[axis];
    values.resize(dimension.size());
    errors.resize(dimension.size());
    for (std::size_t i = std::max(low, kReach) - kReach; i <= high + kReach && i < dimension.size(); ++i) {
      std::size_t at = first + i * strides_[axis];
      values[i] = filled_[at] != 0 ? nodes_[at].terms[0] : kEmpty;
      if (axis == 0) {
        const HermiteWeights rows = dimensions_[1].weights(drifted(position, i));
        values[i] = between_rows(i, rows, at % strides_[1]);
        at = i * strides_[0] + rows.node[rows.value[0] > 0.5 ? 0 : 1] * strides_[1] + at % strides_[1];
      }
      errors[i] = noise[at];
    }
    for (const std::size_t i : {low, high}) {
      if (values[i] != kEmpty)
        remainders[axis] = std::max(remainders[axis], dimension.remainder(values, errors, i, place[axis]));
    }
  }
  // Nothing tells where the density ends between a node and an empty one.
  remainders[0] = std::max(remainders[0], std::sqrt(empty_share));
  return remainders;
}

}  // namespace ccfm
