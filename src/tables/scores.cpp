#include "tables/scores.hpp"

#include <algorithm>
#include <numeric>

namespace ccfm {
namespace {

// The number of chains that a cell gets, relative to one in the region. These were tuned for the fewest steps
// to the precision that docs/performance.md defines.
constexpr double kOutsideShare = 0.1;
constexpr double kLargeXShare = 0.3;  // Every fold rests on these cells.
constexpr double kSteepXShare = 1.5;  // The same cells of a density, which falls a hundredfold inside one.
constexpr double kNormalisationShare = 15;  // One number a slice, which enters all of its bins.
constexpr double kLowestKtShare = 2;        // The density falls steeply inside the cell next to the cut.
constexpr double kEdgeKtShare = 1.5;        // The cell after that, and those at kt near p.
constexpr double kScalePower = 0.9;    // Of ln p. Chains pass the low scales on their way to the high ones.
constexpr double kRarityPower = 0.08;  // A rare cell is reached by more steps, each of which adds noise.

// Cells that hold less than this, relative to the peak in kt, get fewer chains in proportion.
constexpr double kRegionTail = 1e-7;
constexpr double kOutsideTail = 1e-2;
constexpr double kTailInX = 1e-5;  // The same, for the peak in kt relative to the peak of the slice.

class Scorer {
 public:
  Scorer(const Settings& settings, const Cascade& cascade, const CoarseGrid& grid, const CoarseField& density)
      : region_(settings.region),
        unit_(settings.evolution.unit()),
        kt_min_(region_.lowest_kt(settings.evolution)),
        cascade_(cascade),
        grid_(grid),
        density_(density) {}

  /// Scores the cells of one species at one node, which start at site `first`.
  void score_bins(int node, int first, CoarseField& score) const {
    Profile peak{};
    for (int site = first; site < first + CoarseGrid::kKt; ++site) {
      for (int x = 0; x < CoarseGrid::kX; ++x) peak[x] = std::max(peak[x], density_[site][x]);
    }
    const double least_peak =
        std::max(kTailInX * *std::max_element(peak.begin(), peak.end()), 1e-12 * kernels::kWeightScale);
    const double effort = growth_effort(node) * std::pow((0.5 + grid_.ln_q(node)) / 5, kScalePower);
    for (int kt = 0; kt < CoarseGrid::kKt; ++kt) {
      const bool edge = kt_at(kt - 1.5) < kt_min_ || kt_at(kt + 1.5) > p_at(node);
      const double share = effort * (kt_at(kt - 0.5) < kt_min_ ? kLowestKtShare : (edge ? kEdgeKtShare : 1));
      for (int x = 0; x < CoarseGrid::kX; ++x) {
        const double value = density_[first + kt][x];
        const double top = std::max<double>(peak[x], least_peak);
        const double inside =
            in_region(node, kt, x)
                ? share * std::pow(top / (value + kRegionTail * top), 1 + kRarityPower) / top
                : 0;

        const double at_large_x = cascade_.is_kernel() ? kLargeXShare : kSteepXShare;
        const double outside =
            (x_at(x + 0.5) > region_.x_max ? at_large_x : kOutsideShare) / (value + kOutsideTail * top);
        score[first + kt][x] = static_cast<float>(length(node) * std::max(inside, outside));
      }
    }
  }

  void score_normalisation(int node, CoarseField& score) const {
    Profile carried{};
    for (int x = 0; x < CoarseGrid::kX; ++x)
      carried[x] = cascade_.valence() ? 1 : static_cast<float>(x_at(x + 0.5));
    const int first = node * grid_.states();
    double total = 1e-34;
    for (int site = first; site < first + grid_.states(); ++site) {
      for (int x = 0; x < CoarseGrid::kX; ++x) total += carried[x] * density_[site][x];
    }
    const double worth = length(node) * kNormalisationShare * (below_p_max(node) ? 1 : kOutsideShare) / total;
    for (int site = first; site < first + grid_.states(); ++site) {
      for (int x = 0; x < CoarseGrid::kX; ++x) score[site][x] += static_cast<float>(worth * carried[x]);
    }
  }

 private:
  /// Where the weight has grown by orders of magnitude, chains share their ancestors, and more are needed.
  [[nodiscard]] double growth_effort(int node) const {
    double total = 0;
    for (int site = node * grid_.states(); site < (node + 1) * grid_.states(); ++site)
      total += std::accumulate(density_[site].begin(), density_[site].end(), 0.0);
    return std::max(1.0, std::log(total / kernels::kWeightScale) / 4);
  }

  [[nodiscard]] double x_at(double position) const { return cascade_.top_x * std::exp(grid_.ln_x(position)); }
  [[nodiscard]] double kt_at(double position) const { return unit_ * std::exp(grid_.ln_k(position)); }
  [[nodiscard]] double p_at(int node) const { return unit_ * std::exp(grid_.ln_q(node)); }

  /// The range of ln p that a node stands for.
  [[nodiscard]] double length(int node) const {
    return grid_.ln_q(std::max(node, 1)) - grid_.ln_q(std::max(node, 1) - 1);
  }

  [[nodiscard]] bool below_p_max(int node) const {
    return node == 0 || p_at(node - 1) * p_at(node) < std::pow(region_.p_max * 1.2, 2);
  }

  [[nodiscard]] bool in_region(int node, int kt, int x) const {
    return below_p_max(node) && x_at(x + 0.25) > region_.x_min && x_at(x + 0.75) < region_.x_max &&
           kt_at(kt + 0.75) > kt_min_ && kt_at(kt + 0.25) < region_.kt_max_over_p * p_at(node);
  }

  const RegionSettings& region_;
  double unit_;
  double kt_min_;
  const Cascade& cascade_;
  const CoarseGrid& grid_;
  const CoarseField& density_;
};

CoarseField plain_scores(const Settings& settings, const Cascade& cascade, const CoarseGrid& grid,
                         const CoarseField& density) {
  const Scorer scorer(settings, cascade, grid, density);
  const bool counts_again = settings.evolution.scale_rule == ScaleRule::last_emission;
  const int start_node =
      grid.interval(std::log(settings.evolution.first_scale() / settings.evolution.unit()));
  CoarseField score(grid.sites());
  // Up to the start, a first crossing sees only the source, which needs no help.
  for (int node = counts_again ? 0 : start_node + 1; node <= CoarseGrid::kIntervals; ++node) {
    for (int species = 0; species < grid.species; ++species) {
      scorer.score_bins(node, node * grid.states() + species * CoarseGrid::kKt, score);
    }
    if (!settings.evolution.pb()) scorer.score_normalisation(node, score);
  }
  return score;
}

/// The kernels of the pb scheme are there to be folded. So the scores are those of a fold with a usual start,
/// in which all quarks count together, and a cell of the kernel gets those of the cells that it reaches.
CoarseField scores_for_a_fold(const Settings& settings, const Cascade& cascade, const CoarseGrid& grid,
                              const CoarseField& density) {
  constexpr float kValenceShare = 0.15F;  // The own quark is also wanted on its own, as q - qbar.
  Profile start{};
  Profile valence{};
  for (int shift = 0; shift < CoarseGrid::kX; ++shift) {
    const double x = std::exp(grid.ln_x(shift + 0.5));
    if (cascade.has_own_quark())
      valence[shift] = static_cast<float>(10 * std::pow(x, 0.8) * std::pow(1 - x, 3));
    start[shift] = valence[shift] + static_cast<float>(std::pow(x, -0.1) * std::pow(1 - x, 5));
  }
  const auto is_own = [&](int site) { return site % grid.states() >= 2 * CoarseGrid::kKt; };
  // Calls visit(site of the fold, start, share of the score) for each part that a site of the kernel has in
  // it.
  const auto for_parts = [&](int site, const auto& visit) {
    visit(is_own(site) ? site - CoarseGrid::kKt : site, start, 1.0F);
    if (is_own(site)) visit(site, valence, kValenceShare);
  };
  CoarseField folded(density.size());
  for (int site = 0; site < grid.sites(); ++site) {
    for_parts(site, [&](int to, const Profile& input, float /*share*/) {
      for (int x = 0; x < CoarseGrid::kX; ++x) {
        for (int from = 0; from <= x; ++from) folded[to][x] += input[x - from] * density[site][from];
      }
    });
  }
  const CoarseField of_fold = plain_scores(settings, cascade, grid, folded);
  CoarseField score(density.size());
  for (int site = 0; site < grid.sites(); ++site) {
    for (int from = 0; from < CoarseGrid::kX; ++from) {
      double squares = 0;
      for_parts(site, [&](int to, const Profile& input, double share) {
        for (int x = from; x < CoarseGrid::kX; ++x)
          squares += std::pow(share * input[x - from] * of_fold[to][x], 2);
      });
      score[site][from] = static_cast<float>(std::sqrt(squares));
    }
  }
  return score;
}

}  // namespace

CoarseField scores(const Settings& settings, const Cascade& cascade, const CoarseGrid& grid,
                   const CoarseField& density) {
  return (settings.evolution.pb() ? scores_for_a_fold : plain_scores)(settings, cascade, grid, density);
}

}  // namespace ccfm
