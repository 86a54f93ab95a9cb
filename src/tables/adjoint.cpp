#include "tables/adjoint.hpp"

#include <algorithm>
#include <bit>
#include <limits>

#include "settings/grid.hpp"
#include "tables/coarse_solver.hpp"
#include "tables/physics_tables.hpp"
#include "tables/scores.hpp"
#include "util/flush_to_zero.hpp"
#include "util/quadrature.hpp"

namespace ccfm {
namespace {

constexpr int kX = CoarseGrid::kX;
constexpr int kKt = CoarseGrid::kKt;
constexpr int kIntervals = CoarseGrid::kIntervals;

// Hard trials per unit of ln q². Even where their children are worth little, they renew the parent's window.
constexpr float kLeastHardRate = 0.25F;
constexpr float kMostHardRate = 3;
constexpr float kHardSurplus = 1.4F;  // At 1, a hard child is born in the middle of its window.
constexpr double kLookAhead = 0.7;    // In ln q: about the length of a flight.

CoarseGrid make_grid(const Cascade& cascade, const kernels::Physics& physics) {
  const double top = ln_top_scale(cascade);
  const double ln_width = std::log(cascade.kt.width / cascade.evolution.unit());
  const double low_kt = std::clamp(ln_width - 2.5, -5.0, -1.0);
  const double high_kt = std::max(top - 0.5, std::max(ln_width, 0.0) + 2);
  const double shift = kernels::Windows::kScaleShift;
  CoarseGrid grid;
  grid.view.own_quark = physics.own_quark;
  grid.view.groups = grid.view.group_of(physics.species - 1) + 1;
  grid.species = static_cast<int>(grid.view.groups);
  grid.view.x_scale = kX / physics.ln_x_min;
  grid.view.kt_scale = static_cast<float>(kKt / (high_kt - low_kt));
  grid.view.kt_offset = std::round(static_cast<float>(-low_kt) * grid.view.kt_scale);  // An edge at q0.
  grid.view.q_scale = static_cast<float>(kIntervals / (std::sqrt(top + shift) - std::sqrt(shift)));
  grid.view.q_offset = static_cast<float>(-std::sqrt(shift) * grid.view.q_scale);
  return grid;
}

/// The inverse of kernels::guide_value.
std::uint32_t guide_code(float value) {
  const std::uint32_t bits = std::bit_cast<std::uint32_t>(std::clamp(value, 0.0625F, 12.0F));
  return (bits - std::bit_cast<std::uint32_t>(0.0625F) + (1U << 21)) >> 22;
}

/// Errors add in squares, so a score that is spread over many cells is worth less than the same score in one.
/// This estimates that discount from how far a chain can still spread.
float spread_discount(int front, int x) {
  constexpr float kPowerInX = -0.5F;  // Both are tuned for the fewest steps. The optimum is flat.
  constexpr float kPowerInScale = -0.6F;
  return std::pow(static_cast<float>(kX + 1 - x), kPowerInX) *
         std::pow(static_cast<float>(kIntervals + 1 - front), kPowerInScale);
}

}  // namespace

AdjointSolution::AdjointSolution(const Cascade& cascade, const kernels::Physics& physics)
    : cascade_(cascade),
      unit_(cascade.evolution.unit()),
      grid_(make_grid(cascade, physics)),
      start_interval_(grid_.interval(std::log(cascade.evolution.first_scale() / unit_))),
      start_(grid_.states()),
      made_at_front_(grid_.states()),
      depth_at_front_(grid_.states()),
      windows_(index(kIntervals, 0, 0, 0)) {
  place_source();
  const Transitions transitions = sample_transitions(physics, grid_);
  [[maybe_unused]] const FlushToZero flush;  // Cells that no chain reaches hold 1e-34, and gains are small.
  const CoarseSolver solver(grid_, physics, transitions.all);
  solver.importance(scores(cascade, grid_, solver.density(start_, start_interval_)),
                    [&](int front, const CoarseField& expected) {
                      set_windows(front, stays_at_front(physics) ? front : 0, expected, transitions.hard);
                    });

  double weighted_importance = 0;
  for (int state = 0; state < grid_.states(); ++state) {
    for (int x = 0; x < kX; ++x) weighted_importance += start_[state][x] * start_importance(state, x);
  }
  if (!cascade_.is_kernel()) {
    const auto plain = [&](double x) { return cascade_.x_density(x) * importance_of_start_x(std::log(x)); };
    const auto boosted = [&](double x) { return plain(x) * large_x_boost(std::log(x)); };
    const double x_min = std::exp(physics.ln_x_min);
    weighted_importance *= x_moment(boosted, x_min, 0) / x_moment(plain, x_min, 0);
  }
  for (Window& window : windows_)
    window.importance = static_cast<float>(std::clamp(window.importance / weighted_importance, 1e-34, 1e34));
}

std::size_t AdjointSolution::index(int front, int interval, int state, int x) const {
  return ((static_cast<std::size_t>(front) * kIntervals + interval) * grid_.states() + state) * kX + x;
}

double AdjointSolution::start_importance(int state, int x) const {
  return windows_[index(start_interval_, start_interval_, state, x)].importance;
}

void AdjointSolution::place_source() {
  const double quark_share = grid_.species > 1 ? cascade_.quark_share : 0;
  for (int x = 0; x < (cascade_.is_kernel() ? 1 : kX); ++x) {
    const auto per_ln_x = [&](double ln_x) { return cascade_.x_density(std::exp(ln_x)) / cascade_.number; };
    start_x_[x] =
        cascade_.is_kernel() ? 1 : static_cast<float>(integrate(per_ln_x, grid_.ln_x(x + 1), grid_.ln_x(x)));
    const double ln_width = std::log(cascade_.kt.width / unit_) + cascade_.kt.power * grid_.ln_x(x + 0.5);
    constexpr double kStep = 0.05;
    for (int i = -160; (i + 0.5) * kStep < cascade_.kt.ln_r_range().high; ++i) {
      const double ln_r = (i + 0.5) * kStep;
      const double probability = kernels::kWeightScale * start_x_[x] * kStep * cascade_.kt.probability(ln_r);
      const int kt = grid_.kt_cell(ln_width + ln_r);
      start_[kt][x] += static_cast<float>(probability * (1 - quark_share));
      start_[(grid_.species - 1) * kKt + kt][x] += static_cast<float>(probability * quark_share);
    }
  }
}

void AdjointSolution::set_windows(int front, int lowest, const CoarseField& expected,
                                  const std::vector<Link>& hard) {
  const int states = grid_.states();
  Profile discount{};
  for (int x = 0; x < kX; ++x) discount[x] = spread_discount(front, x);
  CoarseField worth(grid_.sites());
  for (int site = lowest * states; site < (front + 2) * states; ++site) {
    for (int x = 0; x < kX; ++x) worth[site][x] = expected[site][x] * discount[x];
  }

  // The worth of the hard children per unit of ln q², and the same times their shift.
  CoarseField made((front + 2) * states);
  CoarseField depth(made.size());
  for (const Link& link : hard) {
    if (link.from >= (front + 1) * states) break;
    if (link.from < lowest * states) continue;
    for (int x = 0; x + link.shift < kX; ++x) {
      const float child = link.gain * worth[link.to][x + link.shift];
      made[link.from][x] += child;
      depth[link.from][x] += child * static_cast<float>(link.shift);
    }
  }

  // A guide serves a whole flight, so it looks ahead. Just above q0, hardly any hard branching is allowed
  // yet.
  CoarseField made_ahead = made_at_front_;
  CoarseField depth_ahead = depth_at_front_;
  for (int node = front; node >= lowest; --node) {
    const auto later = static_cast<float>(std::exp((grid_.ln_q(node) - grid_.ln_q(node + 1)) / kLookAhead));
    for (int state = 0; state < states; ++state) {
      const int site = node * states + state;
      for (int x = 0; x < kX; ++x) {
        made_ahead[state][x] = std::lerp(made[site][x], made_ahead[state][x], later);
        depth_ahead[state][x] = std::lerp(depth[site][x], depth_ahead[state][x], later);
        const float importance = std::sqrt(worth[site][x]) * std::sqrt(worth[site + states][x]);
        const float rate =
            std::clamp(kHardSurplus * std::max(made[site][x], made_ahead[state][x]) / importance,
                       kLeastHardRate, kMostHardRate);
        const float reach =
            std::max(1.0F, 2 * depth_ahead[state][x] / (made_ahead[state][x] + 1e-37F) / -grid_.view.x_scale);
        windows_[index(front, node, state, x)] = {importance,
                                                  kernels::HardRateField::put(guide_code(rate)) |
                                                      kernels::HardReachField::put(guide_code(reach / 4))};
      }
    }
    if (node < front) continue;
    made_at_front_ = made_ahead;
    depth_at_front_ = depth_ahead;
  }
  for (int node = 0; node < lowest; ++node)
    std::copy_n(&windows_[index(front, lowest, 0, 0)], states * kX, &windows_[index(front, node, 0, 0)]);
}

std::vector<std::uint32_t> AdjointSolution::window_cells() const {
  constexpr std::uint32_t kGuideBits = kernels::HardRateField::kMask | kernels::HardReachField::kMask;
  std::vector<std::uint32_t> cells;
  cells.reserve(windows_.size());
  for (int species = 0; species < grid_.species; ++species) {
    for (int level = 0; level < kIntervals * kIntervals; ++level) {
      const int front = level / kIntervals;
      // Rounding may put a scale just above its front.
      const int interval = std::min(level % kIntervals, front);
      const Window* window = &windows_[index(front, interval, species * kKt, 0)];
      for (int i = 0; i < kKt * kX; ++i)
        cells.push_back((std::bit_cast<std::uint32_t>(window[i].importance) & ~kGuideBits) | window[i].guide);
    }
  }
  return cells;
}

double AdjointSolution::importance_of_start_x(double ln_x) const {
  const int x = grid_.x_cell(ln_x);
  double sum = 0;
  for (int state = 0; state < grid_.states(); ++state) sum += start_[state][x] * start_importance(state, x);
  return sum / (start_x_[x] + 1e-30);
}

double AdjointSolution::importance_of_start_kt(double ln_k) const {
  const int species = cascade_.quark_share == 1 ? grid_.species - 1 : 0;
  double sum = 0;
  for (int x = 0; x < (cascade_.is_kernel() ? 1 : kX); ++x) {
    sum += start_x_[x] *
           start_importance(species * kKt + grid_.kt_cell(ln_k + cascade_.kt.power * grid_.ln_x(x + 0.5)), x);
  }
  return sum;
}

double AdjointSolution::large_x_boost(double ln_x) const {
  if (cascade_.is_kernel() || grid_.x_cell(ln_x) > 0) return 1;
  const double mean = start_x_[0] * cascade_.number * -grid_.view.x_scale;
  return std::pow(std::clamp(mean / (cascade_.x_density(std::exp(ln_x)) + 1e-300), 1.0, 1e5), 0.8);
}

double AdjointSolution::weight(int species, double ln_x, double ln_k, int front) const {
  species = static_cast<int>(grid_.view.group_of(static_cast<std::uint32_t>(species)));
  const int reached = std::max(front, start_interval_);
  const double importance =
      windows_[index(reached, reached, species * kKt + grid_.kt_cell(ln_k), grid_.x_cell(ln_x))].importance;
  return 1 / (importance * large_x_boost(ln_x) * kernels::kWeightScale);
}

}  // namespace ccfm
