#include "tables/transitions.hpp"

#include <algorithm>
#include <utility>

#include "kernels/sampler.hpp"

namespace ccfm {
namespace {

constexpr int kSoftSamples = 48;
constexpr int kHardSamples = 80;

/// Hard trials have a reach of 3.
constexpr std::uint32_t kGuide = 7 << 4;

/// A cell that returned more than this to itself would grow without bound, which the true evolution does not.
constexpr float kMostReturned = 0.85F;

/// Gains by target site and shift, for the links out of one site.
class Fan {
 public:
  explicit Fan(const CoarseGrid& grid)
      : grid_(grid), gains_(static_cast<std::size_t>(grid.sites()) * CoarseGrid::kX) {}

  /// Shares a child out between the two nearest nodes and the two nearest shifts.
  void add(const kernels::Branching<float>& branching, double gain, int last_node) {
    if (gain <= 0) return;
    const int node = std::min(grid_.interval(branching.ln_s), last_node - 1);
    const double later =
        std::clamp((branching.ln_s - grid_.ln_q(node)) / (grid_.ln_q(node + 1) - grid_.ln_q(node)), 0.0, 1.0);
    const double shift = branching.ln_z * grid_.view.x_scale;
    const int whole = static_cast<int>(shift);
    const int state = static_cast<int>(grid_.view.group_of(branching.species)) * CoarseGrid::kKt +
                      grid_.kt_cell(branching.ln_k);
    for (const int dn : {0, 1}) {
      for (const int dx : {0, 1}) {
        const double share = (dn == 1 ? later : 1 - later) * (dx == 1 ? shift - whole : 1 - shift + whole);
        put((node + dn) * grid_.states() + state, whole + dx, gain * share);
      }
    }
  }

  void put(int site, int shift, double gain) {
    if (shift >= CoarseGrid::kX || gain < 1e-12) return;
    const int slot = site * CoarseGrid::kX + shift;
    if (gains_[slot] == 0) used_.push_back(slot);
    gains_[slot] += static_cast<float>(gain);
  }

  /// Appends the links, and starts afresh.
  void move_to(std::vector<Link>& links, int from) {
    for (const int slot : used_)
      links.push_back(
          {from, slot / CoarseGrid::kX, slot % CoarseGrid::kX, std::exchange(gains_[slot], 0.0F)});
    used_.clear();
  }

 private:
  const CoarseGrid& grid_;
  std::vector<float> gains_;
  std::vector<int> used_;
};

/// Branching i of n from a site, at the points of a Kronecker sequence. Its weights are rates per ln q².
kernels::Branching<float> sample(const kernels::Physics& physics, const CoarseGrid& grid, int site, bool hard,
                                 int i, int n) {
  const auto coordinate = [index = site * n + i + 1](double irrational) {
    const double turns = index * irrational;
    return static_cast<float>(0.0001 + 0.9998 * (turns - std::floor(turns)));
  };
  const int node = site / grid.states();
  const int state = site % grid.states();
  const auto ln_k =
      static_cast<float>(grid.ln_k(static_cast<float>(state % CoarseGrid::kKt) + coordinate(0.414213562)));
  const auto ln_q =
      static_cast<float>(std::lerp(grid.ln_q(node), grid.ln_q(node + 1), coordinate(0.732050808)));
  const auto group = static_cast<std::uint32_t>(state / CoarseGrid::kKt);
  const std::uint32_t species = group == 2 ? physics.own_quark : group;
  const kernels::Chain<float> chain{0, ln_k, ln_q, 1, kGuide | kernels::SpeciesField::put(species), 0, 0};
  const float u_z = (static_cast<float>(i) + coordinate(0.316624790)) / static_cast<float>(n);
  const kernels::Uniforms<float> u{0, 0, u_z, 0, coordinate(0.618033989), coordinate(0.645751311)};
  return hard ? branch<kernels::Overestimate::hard>(physics, chain, {ln_q, 1}, u)
              : branch<kernels::Overestimate::soft>(physics, chain, {ln_q, 1}, u);
}

void limit_return(std::vector<Link>::iterator begin, std::vector<Link>::iterator end, int first_later_site) {
  const auto returns = [&](const Link& link) { return link.shift == 0 && link.to < first_later_site; };
  float returned = 0;
  for (auto link = begin; link != end; ++link) returned += returns(*link) ? link->gain : 0;
  for (auto link = begin; link != end && returned > kMostReturned; ++link)
    link->gain *= returns(*link) ? kMostReturned / returned : 1;
}

}  // namespace

Transitions sample_transitions(const kernels::Physics& physics, const CoarseGrid& grid) {
  Transitions transitions;
  Fan all(grid);
  Fan hard(grid);
  for (int site = 0; site < CoarseGrid::kIntervals * grid.states(); ++site) {
    const int node = site / grid.states();
    const auto low = static_cast<float>(grid.ln_q(node));
    const auto high = static_cast<float>(grid.ln_q(node + 1));
    const double length = 2 * (high - low);

    std::array<kernels::Branching<float>, kSoftSamples> soft{};
    double loss = 1e-9;
    for (int i = 0; i < kSoftSamples; ++i) {
      soft[i] = sample(physics, grid, site, false, i, kSoftSamples);
      loss += length * (1 - soft[i].parent) / kSoftSamples;
    }
    const double presence = -std::expm1(-loss) / loss;  // The parent's mean weight over the interval.
    all.put(site + grid.states(), 0, std::exp(-loss));
    for (const auto& branching : soft)
      all.add(branching, presence * length * std::abs(branching.child) / kSoftSamples, node + 1);
    for (int i = 0; i < kHardSamples && physics.has_hard_trials; ++i) {
      const auto branching = sample(physics, grid, site, true, i, kHardSamples);
      const double rate = std::abs(branching.child) / kHardSamples;
      all.add(branching, presence * length * rate, node + 1);
      hard.add(branching, rate, node + 1);
    }

    const auto first = static_cast<std::ptrdiff_t>(transitions.all.size());
    all.move_to(transitions.all, site);
    hard.move_to(transitions.hard, site);
    limit_return(transitions.all.begin() + first, transitions.all.end(), (node + 1) * grid.states());
  }
  return transitions;
}

}  // namespace ccfm
