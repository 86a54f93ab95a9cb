#include "collinear/bin_check.hpp"

#include "collinear/solution.hpp"
#include "results/binning.hpp"
#include "settings/names.hpp"
#include "util/upper_integral.hpp"

namespace ccfm {
namespace {

constexpr double kCheckSpacing = 0.2;
constexpr double kLargestCheckedX = 0.5;  // Above it, the width of the tallies' bins shows.
constexpr double kLeastLnXWidth = 0.6;
constexpr std::size_t kCheckedSlices = 8;
constexpr double kLargestError = 0.04;  // Larger errors are too far from Gaussian.
constexpr double kSystematic = 0.002;   // Of the fold and of the grid.
constexpr std::uint64_t kLeastCheckedChains = 2000;

/// In ln x.
std::vector<Range> checked_ranges(const Axes& axes) {
  const double lowest = std::log(axes.x_edges.front());
  const double highest = std::log(std::min(axes.x_edges.back(), kLargestCheckedX));
  std::vector<Range> ranges;
  // They widen towards small x, where the densities vary slowly.
  double high = highest;
  while (high > lowest + 0.1) {
    ranges.push_back({std::max(high - kLeastLnXWidth + 0.2 * (high - highest), lowest), high});
    high = ranges.back().low;
  }
  return ranges;
}

/// The sums over all kt of each species, in the ranges of x, as [range][slice].
std::map<Parton, std::vector<std::vector<PerBatch>>> folded_sums(const ResultData& result,
                                                                 const CollinearProblem& problem,
                                                                 const std::vector<Range>& ranges,
                                                                 std::size_t threads) {
  const double x_min = result.axes.x_edges.front();
  const std::size_t slices = result.inner().np();
  std::map<Parton, std::vector<double>> starts;
  std::map<Parton, std::vector<std::vector<PerBatch>>> sums;
  for (const Parton parton : all_flavours()) {
    starts[parton] = UpperIntegral::samples_of([&](double x) { return problem.start(parton, x); }, x_min);
    sums[parton].assign(ranges.size(), std::vector<PerBatch>(slices));
  }
  for (const CascadeSums& cascade : result.cascades) {
    std::vector<SliceSums> lines;
    lines.reserve(cascade.tallies.size());
    for (const Tally& tally : cascade.tallies) lines.emplace_back(std::span(&tally, 1), threads);
    for (const Contribution& term : cascade.layout.contributions) {
      std::vector<double> start(UpperIntegral::kSamples);
      for (const Parton parton : term.from)
        std::transform(start.begin(), start.end(), starts[parton].begin(), start.begin(), std::plus());
      const UpperIntegral number(start, x_min, 0);
      for (std::size_t i = 0; i < ranges.size(); ++i) {
        const auto folded = lines[term.line].weighted(term_weights(
            cascade.tallies[term.line].shape().ln_x_edges,
            [&](double ln_xi) { return number(ranges[i].low - ln_xi) - number(ranges[i].high - ln_xi); }));
        for (const auto& [parton, share] : term.to) {
          for (std::size_t k = 0; k < slices * kBatches; ++k)
            sums[parton][i][k / kBatches][k % kBatches] += share * folded[k / kBatches][k % kBatches];
        }
      }
    }
  }
  return sums;
}

/// The mean over the chains.
Estimate mean_of_batches(const PerBatch& sums, const PerBatch& chains) {
  const double mean = total_of(sums) / total_of(chains);
  PerBatch deviations{};
  for (std::size_t batch = 0; batch < kBatches; ++batch)
    deviations[batch] = sums[batch] - mean * chains[batch];
  return {mean, error_of(deviations) * std::sqrt(kBatches / (kBatches - 1.0)) / total_of(chains)};
}

}  // namespace

// The sums are strongly correlated, and their errors come from 32 batches, so the limits are wide.
bool GridAgreement::holds() const { return chi2_per_sum < 6 && largest_pull < 8; }

std::string GridAgreement::text() const {
  return fmt::format(
      "{} sums over kt differ from the solution on a grid by {:.2g}% in the median, with chi2/sum = {:.2f}",
      sums, 100 * median_difference, chi2_per_sum);
}

std::optional<GridAgreement> agreement_with_grid(const ResultData& result, std::size_t threads) {
  const PerBatch chains = chains_per_batch(result.streams);
  const std::vector<Range> ranges = checked_ranges(result.axes);
  if (!result.settings.evolution.scheme->has_flavours || !result.has_sums() || ranges.empty() ||
      result.chains() < kLeastCheckedChains || std::ranges::min(chains) == 0)
    return std::nullopt;
  Settings builtin = result.settings;
  builtin.start = {};
  builtin.start.partons = all_flavours();
  builtin.start.form = named<StartForm>("collinear");
  const CollinearProblem problem = result.start ? collinear_problem(result) : collinear_problem(builtin);
  const std::vector<double> p = result.inner().p;
  const CollinearSolution solution(problem, XGrid(result.axes.x_edges.front(), kCheckSpacing), p.back());
  const auto sums = folded_sums(result, problem, ranges, threads);

  GridAgreement agreement;
  std::vector<double> differences;
  const std::size_t stride = (p.size() + kCheckedSlices - 1) / kCheckedSlices;
  for (std::size_t ip = (p.size() - 1) % stride; ip < p.size(); ip += stride) {
    const auto is_at_step = [&](int flavour) {
      return std::abs(result.settings.evolution.step_scale(flavour) / p[ip] - 1) < 1e-4;
    };
    if (is_at_step(4) || is_at_step(5) || is_at_step(6)) continue;
    const NodeValues values = solution.at(p[ip]);
    for (const Parton parton : {Parton::gluon, Parton::d, Parton::u, Parton::c, Parton::b, Parton::ubar}) {
      const std::vector<double> own = species_values(values, parton, solution.grid().size());
      for (std::size_t i = 0; i < ranges.size(); ++i) {
        const auto at = [&](double ln_x) { return solution.grid().at(std::exp(ln_x)).of(own); };
        const double expected = integrate(at, ranges[i].low, ranges[i].high);
        // A density that changes its sign has a small sum, but no small error.
        const double size =
            integrate([&](double ln_x) { return std::abs(at(ln_x)); }, ranges[i].low, ranges[i].high);
        const auto [found, error] = mean_of_batches(sums.at(parton)[i][ip], chains);
        if (!(error > 0 && error < kLargestError * std::abs(found) && size > 0)) continue;
        const double pull = std::abs(found - expected) / std::hypot(error, kSystematic * size);
        differences.push_back(std::abs(found - expected) / size);
        agreement.chi2_per_sum += pull * pull;
        if (pull <= agreement.largest_pull) continue;
        agreement.largest_pull = pull;
        agreement.worst = fmt::format("the {} is {:+.2g}% off at p = {:.3g} and x from {:.2g} to {:.2g}",
                                      name_of(parton), 100 * (found - expected) / size, p[ip],
                                      std::exp(ranges[i].low), std::exp(ranges[i].high));
      }
    }
  }
  if (differences.empty()) return std::nullopt;
  std::sort(differences.begin(), differences.end());
  agreement.sums = differences.size();
  agreement.chi2_per_sum /= static_cast<double>(agreement.sums);
  agreement.median_difference = differences[agreement.sums / 2];
  return agreement;
}

}  // namespace ccfm
