#include "tables/coarse_solver.hpp"

#include <algorithm>

#include "util/clones.hpp"

namespace ccfm {
namespace {

/// The second half of a site stays zero, so that shifts need no test.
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

  /// Recomputes one site from the sites below `known_sites`. Returns whether it moved.
  CCFM_FOR_EACH_PROCESSOR bool update(int site, const Profile& source, int known_sites) {
    Profile sum = source;
    for (const Term& term : equations_[site]) {
      if (term.other_site >= known_sites) break;
      const float* other = &values_[term.offset];
      for (int x = 0; x < CoarseGrid::kX; ++x) sum[x] += term.gain * other[x];
    }
    float* value = at(site);
    int moved = 0;
    for (int x = 0; x < CoarseGrid::kX; ++x) {
      const float bounded = std::min(std::max(sum[x], 1e-34F), 1e34F);
      moved += static_cast<int>(std::abs(bounded - value[x]) > kTolerance * bounded);
      value[x] = bounded;
    }
    return moved > 0;
  }

  /// Solves for the sites from `first` up to `sites`, starting from their present values.
  void solve(int first, int sites, const CoarseField& source, int known_sites) {
    bool moved = true;
    for (int sweep = 0; sweep < kMostSweeps && moved; ++sweep) {
      moved = false;
      for (int i = first; i < sites; ++i) {
        const int site = rising_ ? i : sites - 1 - i + first;
        moved = update(site, source[site], known_sites) || moved;
      }
    }
  }

  float* at(int site) { return &values_[static_cast<std::size_t>(site) * kPadded]; }

  CoarseField field() {
    CoarseField result(equations_.size());
    for (std::size_t site = 0; site < result.size(); ++site)
      std::copy_n(at(static_cast<int>(site)), CoarseGrid::kX, result[site].begin());
    return result;
  }

 private:
  const Equations& equations_;
  bool rising_;
  std::vector<float> values_;
};

CoarseSolver::CoarseSolver(const CoarseGrid& grid, const kernels::Physics& physics,
                           const std::vector<Link>& links)
    : grid_(grid),
      rule_(physics.scale_rule),
      stays_at_front_(stays_at_front(physics)),
      forward_(grid.sites()),
      backward_(grid.sites()) {
  for (const Link& link : links) {
    forward_[link.to].push_back({link.from, link.from * kPadded + link.shift, link.gain});
    backward_[link.from].push_back({link.to, link.to * kPadded + link.shift, link.gain});
  }
}

CoarseField CoarseSolver::density(const CoarseField& start, int start_node) const {
  const int states = grid_.states();
  const CoarseField first = reversed(start);
  CoarseField counted(grid_.sites());
  for (int site = 0; site < (start_node + 1) * states; ++site) counted[site] = first[site % states];

  Values values(forward_, true);
  for (int front = start_node; front <= kLastFront; ++front) {
    CoarseField entering(grid_.sites());
    for (int site = front * states; site < (front + 1) * states; ++site) entering[site] = counted[site];
    if (rule_ == ScaleRule::last_emission) {  // Every passage counts, so one system holds everything.
      values.solve(0, grid_.sites(), entering, grid_.sites());
      return reversed(values.field());
    }
    const int sites = (front + 1) * states;
    values.solve(stays_at_front_ ? sites - grid_.states() : 0, sites, entering, sites);
    for (int site = sites; site < sites + states; ++site) {
      values.update(site, {}, sites);
      std::copy_n(values.at(site), CoarseGrid::kX, counted[site].begin());
    }
    if (stays_at_front_) std::fill(values.at(sites - states), values.at(sites), 0.0F);
  }
  return reversed(counted);
}

void CoarseSolver::importance(const CoarseField& score,
                              const std::function<void(int, const CoarseField&)>& receive) const {
  Values values(backward_, false);
  if (rule_ == ScaleRule::last_emission) {
    values.solve(0, grid_.sites(), score, grid_.sites());
    const CoarseField field = values.field();
    for (int front = 0; front <= kLastFront; ++front) receive(front, field);
    return;
  }
  const CoarseField nothing(grid_.sites());
  for (int front = kLastFront; front >= 0; --front) {
    const int sites = (front + 1) * grid_.states();
    for (int site = sites; site < sites + grid_.states(); ++site) {
      for (int x = 0; x < CoarseGrid::kX; ++x) values.at(site)[x] += score[site][x];
    }
    values.solve(stays_at_front_ ? sites - grid_.states() : 0, sites, nothing, grid_.sites());
    receive(front, values.field());
  }
}

}  // namespace ccfm
