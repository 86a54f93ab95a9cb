#include "util/interpolant.hpp"

#include <algorithm>
#include <cmath>

namespace ccfm {

/// Calls visit(first, stride) for each line along `axis` that holds any data.
template <class Visitor>
void Interpolant::for_each_line(std::size_t axis, const Visitor& visit) const {
  const std::size_t stride = strides_[axis];
  const std::size_t span = stride * dimensions_[axis].size();
  for (std::size_t outer = 0; outer < nodes_.size(); outer += span) {
    for (std::size_t first = outer; first < outer + stride; ++first) {
      bool any = false;
      for (std::size_t i = first; i < outer + span && !any; i += stride) any = filled_[i] != 0;
      if (any) visit(first, stride);
    }
  }
}

Interpolant::Interpolant(std::array<Dimension, 3> dimensions, std::span<const double> data)
    : dimensions_(std::move(dimensions)),
      strides_{dimensions_[1].size() * dimensions_[2].size(), dimensions_[2].size(), 1},
      nodes_(data.size()),
      filled_(data.size()) {
  for (std::size_t i = 0; i < data.size(); ++i) {
    filled_[i] = data[i] > 0 ? 1 : 0;
    if (data[i] > 0) nodes_[i].terms[0] = static_cast<float>(std::log(data[i]));
  }
  std::vector<double> line;
  std::vector<double> slopes;
  const auto read = [&](std::size_t axis, std::size_t first, std::size_t term) {
    line.resize(dimensions_[axis].size());
    for (std::size_t i = 0, at = first; i < line.size(); ++i, at += strides_[axis])
      line[i] = filled_[at] != 0 ? nodes_[at].terms[term] : kEmpty;
  };
  const auto write = [&](const std::vector<double>& values, std::size_t first, std::size_t stride,
                         std::size_t term) {
    for (std::size_t i = 0; i < values.size(); ++i)
      nodes_[first + i * stride].terms[term] = values[i] == kEmpty ? 0 : static_cast<float>(values[i]);
  };
  for (const std::size_t axis : {2, 1, 0}) {
    if (!dimensions_[axis].holds_averages()) continue;
    for_each_line(axis, [&](std::size_t first, std::size_t stride) {
      read(axis, first, 0);
      dimensions_[axis].deconvolve(line);
      write(line, first, stride, 0);
    });
  }
  for (const std::size_t axis : {2, 1, 0}) {
    const std::size_t bit = std::size_t{4} >> axis;
    slopes.resize(dimensions_[axis].size());
    if (slopes.size() == 1) continue;
    for_each_line(axis, [&](std::size_t first, std::size_t stride) {
      for (std::size_t term = 0; term < bit; ++term) {
        read(axis, first, term);
        dimensions_[axis].slopes(line, slopes);
        write(slopes, first, stride, term + bit);
      }
    });
  }
  fill_empty_nodes();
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
    for (std::size_t i = 0; i < nodes_.size(); ++i) {
      if (i / stride % dimensions_[axis].size() == 0) continue;
      lowest[i] = std::min(lowest[i], before[i - stride]);
      lowest[i - stride] = std::min(lowest[i - stride], before[i]);
    }
  }
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    if (filled_[i] == 0 && lowest[i] != kNone) nodes_[i].terms[0] = lowest[i];
  }
}

double Interpolant::operator()(const Position& position) const {
  const HermiteWeights a = dimensions_[0].weights(position[0]);
  const HermiteWeights b = dimensions_[1].weights(position[1]);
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
        a.value[corner / 2] * b.value[corner % 2] *
        (c.value[0] * filled_[rows[corner] + c.node[0]] + c.value[1] * filled_[rows[corner] + c.node[1]]);
  }

  // The cap only acts on data that jump by orders of magnitude in several directions at once.
  return presence * std::exp(std::min(sum[0] + sum[1], highest + 3.0));
}

}  // namespace ccfm
