#include "tables/coarse_solver.hpp"

#include <algorithm>

#include "util/clones.hpp"

namespace ccfm {
namespace {

/// The second half of a row stays zero, so that shifts need no test.
constexpr int kPadded = 2 * CoarseGrid::kX;
constexpr int kLastFront = CoarseGrid::kIntervals - 1;
constexpr int kMostSweeps = 60;
constexpr float kTolerance = 0.05F;

CoarseField reversed(CoarseField field) {
  for (auto& profile : field) std::reverse(profile.begin(), profile.end());
  return field;
}

}  // namespace

class CoarseSolver::Values {
 public:
  Values(const Equations& equations, bool rising)
      : equations_(equations), rising_(rising), values_(equations.size() * kPadded) {}

  /// Recomputes one row from the rows below `known_rows`. Returns whether it moved.
  CCFM_FOR_EACH_PROCESSOR bool update(int row, const Profile& source, int known_rows) {
    Profile sum = source;
    for (const Term& term : equations_[row]) {
      if (term.other_row >= known_rows) break;
      const float* other = &values_[term.offset];
      for (int x = 0; x < CoarseGrid::kX; ++x) sum[x] += term.gain * other[x];
    }
    float* value = at(row);
    int moved = 0;
    for (int x = 0; x < CoarseGrid::kX; ++x) {
      const float bounded = std::min(std::max(sum[x], 1e-34F), 1e34F);
      moved += static_cast<int>(std::abs(bounded - value[x]) > kTolerance * bounded);
      value[x] = bounded;
    }
    return moved > 0;
  }

  /// Solves for the first `rows` rows, starting from their present values.
  void solve(int rows, const CoarseField& source, int known_rows) {
    bool moved = true;
    for (int sweep = 0; sweep < kMostSweeps && moved; ++sweep) {
      moved = false;
      for (int i = 0; i < rows; ++i) {
        const int row = rising_ ? i : rows - 1 - i;
        moved = update(row, source[row], known_rows) || moved;
      }
    }
  }

  float* at(int row) { return &values_[static_cast<std::size_t>(row) * kPadded]; }

  CoarseField field() {
    CoarseField result(equations_.size());
    for (std::size_t row = 0; row < result.size(); ++row)
      std::copy_n(at(static_cast<int>(row)), CoarseGrid::kX, result[row].begin());
    return result;
  }

 private:
  const Equations& equations_;
  bool rising_;
  std::vector<float> values_;
};

CoarseSolver::CoarseSolver(const CoarseGrid& grid, ScaleRule rule, const std::vector<Link>& links)
    : grid_(grid), rule_(rule), forward_(grid.rows()), backward_(grid.rows()) {
  for (const Link& link : links) {
    forward_[link.to].push_back({link.from, link.from * kPadded + link.shift, link.gain});
    backward_[link.from].push_back({link.to, link.to * kPadded + link.shift, link.gain});
  }
}

CoarseField CoarseSolver::density(const CoarseField& start, int start_node) const {
  const int states = grid_.states();
  const CoarseField first = reversed(start);
  CoarseField counted(grid_.rows());
  for (int row = 0; row < (start_node + 1) * states; ++row) counted[row] = first[row % states];

  Values values(forward_, true);
  for (int front = start_node; front <= kLastFront; ++front) {
    CoarseField entering(grid_.rows());
    for (int row = front * states; row < (front + 1) * states; ++row) entering[row] = counted[row];
    if (rule_ == ScaleRule::last_emission) {  // Every passage counts, so one system holds everything.
      values.solve(grid_.rows(), entering, grid_.rows());
      return reversed(values.field());
    }
    const int rows = (front + 1) * states;
    values.solve(rows, entering, rows);
    for (int row = rows; row < rows + states; ++row) {
      values.update(row, {}, rows);
      std::copy_n(values.at(row), CoarseGrid::kX, counted[row].begin());
    }
  }
  return reversed(counted);
}

void CoarseSolver::importance(const CoarseField& score,
                              const std::function<void(int, const CoarseField&)>& receive) const {
  Values values(backward_, false);
  if (rule_ == ScaleRule::last_emission) {
    values.solve(grid_.rows(), score, grid_.rows());
    const CoarseField field = values.field();
    for (int front = 0; front <= kLastFront; ++front) receive(front, field);
    return;
  }
  const CoarseField nothing(grid_.rows());
  for (int front = kLastFront; front >= 0; --front) {
    const int rows = (front + 1) * grid_.states();
    for (int row = rows; row < rows + grid_.states(); ++row) {
      for (int x = 0; x < CoarseGrid::kX; ++x) values.at(row)[x] += score[row][x];
    }
    values.solve(rows, nothing, grid_.rows());
    receive(front, values.field());
  }
}

}  // namespace ccfm
