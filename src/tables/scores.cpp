#include "tables/scores.hpp"

#include <algorithm>
#include <numeric>

namespace ccfm {
namespace {

// The number of chains that a cell gets, relative to one in the region. These were tuned for the fewest steps
// to the precision that docs/performance.md defines.
constexpr double kOutsideShare = 0.1;
constexpr double kSteepXShare =
    1.5;  // Above the region in x, where a density falls a hundredfold inside a cell.
constexpr double kNormalisationShare = 15;  // One number a slice, which enters all of its bins.
constexpr double kLowestKtShare = 2;        // The density falls steeply inside the cell next to the cut.

/// Those that differ between the bins of a cascade and the bins of its fold.
struct Tuning {
  double large_x_share;  ///< Above the region, in a kernel or its fold.
  double edge_kt_share;  ///< The second cell above the cut, and those at kt near p.
  double scale_power;    ///< Of ln p. Chains pass the low scales on their way to the high ones.
  double kt_power;       ///< Of kt, over its lowest in the region.
  double rarity_power;   ///< A rare cell is reached by more steps, each of which adds noise.
  double high_slices;  ///< The normalisation above the region, over that inside. With less, it rests on a few
                       ///< chains.
};
constexpr Tuning kForBins{0.3, 1.5, 0.9, 0, 0.08, kOutsideShare};
constexpr Tuning kForCcfmFold{0.12, 1, 2.6, 0.15, 0.04, 2};

// Cells that hold less than this, relative to the peak in kt, get fewer chains in proportion.
constexpr double kRegionTail = 1e-7;
constexpr double kOutsideTail = 1e-2;
constexpr double kTailInX = 1e-5;  // The same, for the peak in kt relative to the peak of the slice.

class Scorer {
 public:
  Scorer(const Cascade& cascade, const CoarseGrid& grid, const CoarseField& density)
      : region_(cascade.region),
        unit_(cascade.evolution.unit()),
        kt_min_(region_.lowest_kt(cascade.evolution)),
        tuning_(cascade.is_folded && !cascade.has_negative_rates ? kForCcfmFold : kForBins),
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
    const double effort = growth_effort(node) * std::pow((0.5 + grid_.ln_q(node)) / 5, tuning_.scale_power);
    for (int kt = 0; kt < CoarseGrid::kKt; ++kt) {
      const bool edge = kt_at(kt - 1.5) < kt_min_ || kt_at(kt + 1.5) > p_at(node);
      const double share =
          effort * (kt_at(kt - 0.5) < kt_min_ ? kLowestKtShare : (edge ? tuning_.edge_kt_share : 1)) *
          std::pow(std::max(1.0, kt_at(kt + 0.5) / std::max(kt_min_, unit_)), tuning_.kt_power);
      for (int x = 0; x < CoarseGrid::kX; ++x) {
        const double value = density_[first + kt][x];
        const double top = std::max<double>(peak[x], least_peak);
        const double inside =
            in_region(node, kt, x)
                ? share * std::pow(top / (value + kRegionTail * top), 1 + tuning_.rarity_power) / top
                : 0;

        const double at_large_x = cascade_.is_kernel() ? tuning_.large_x_share : kSteepXShare;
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
    const double worth =
        length(node) * kNormalisationShare * (below_p_max(node) ? 1 : tuning_.high_slices) / total;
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
  Tuning tuning_;
  const Cascade& cascade_;
  const CoarseGrid& grid_;
  const CoarseField& density_;
};

CoarseField plain_scores(const Cascade& cascade, const CoarseGrid& grid, const CoarseField& density) {
  const Scorer scorer(cascade, grid, density);
  const bool counts_again = cascade.evolution.scale_rule == ScaleRule::last_emission;
  const int start_node = grid.interval(std::log(cascade.evolution.first_scale() / cascade.evolution.unit()));
  CoarseField score(grid.sites());
  // Up to the start, a first crossing sees only the source, which needs no help.
  for (int node = counts_again ? 0 : start_node + 1; node <= CoarseGrid::kIntervals; ++node) {
    for (int species = 0; species < grid.species; ++species) {
      scorer.score_bins(node, node * grid.states() + species * CoarseGrid::kKt, score);
    }
    if (!cascade.has_negative_rates) scorer.score_normalisation(node, score);
  }
  return score;
}

/// The scores of a kernel that is there to be folded. A cell gets those of all the cells that it reaches in
/// the fold. Their errors add in squares, and so do their scores.
CoarseField scores_for_a_fold(const Cascade& cascade, const CoarseGrid& grid, const CoarseField& density) {
  std::vector<Profile> starts(cascade.aims.size());
  for (std::size_t i = 0; i < starts.size(); ++i) {
    for (int shift = 0; shift < CoarseGrid::kX; ++shift)
      starts[i][shift] = cascade.aims[i].start(std::exp(grid.ln_x(shift + 0.5)));
  }
  // Calls visit(site of the fold, start, share of the score) for each fold that a site of the kernel is in.
  const auto for_parts = [&](int site, const auto& visit) {
    for (std::size_t i = 0; i < starts.size(); ++i) {
      const Aim& aim = cascade.aims[i];
      if (site % grid.states() / CoarseGrid::kKt == aim.group)
        visit(site + (aim.folded_group - aim.group) * CoarseGrid::kKt, starts[i], aim.share);
    }
  };
  CoarseField folded(density.size());
  for (int site = 0; site < grid.sites(); ++site) {
    for_parts(site, [&](int to, const Profile& input, float /*share*/) {
      for (int x = 0; x < CoarseGrid::kX; ++x) {
        for (int from = 0; from <= x; ++from) folded[to][x] += input[x - from] * density[site][from];
      }
    });
  }
  const CoarseField of_fold = plain_scores(cascade, grid, folded);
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

CoarseField scores(const Cascade& cascade, const CoarseGrid& grid, const CoarseField& density) {
  return (cascade.aims.empty() ? plain_scores : scores_for_a_fold)(cascade, grid, density);
}

}  // namespace ccfm
