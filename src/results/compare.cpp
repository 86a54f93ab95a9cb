#include "results/compare.hpp"

#include "results/rebin.hpp"
#include "results/tmd_set.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

Comparison compare_species(const Species& a, const Species& b, const Axes& axes, const Criteria& criteria) {
  constexpr double kTextRounding = 1e-6;
  Comparison outcome;
  outcome.parton = a.parton;
  for (std::size_t bin = 0; bin < axes.bins(); ++bin) {
    const auto measured = [&](const Species& one) {
      return one.error[bin] < criteria.max_relative_error * std::abs(one.value[bin]);
    };
    if (!measured(a) || !measured(b)) continue;
    const double allowed = std::max(criteria.tolerance, kTextRounding) * (a.value[bin] + b.value[bin]) / 2;
    const double pull = (a.value[bin] - b.value[bin]) / std::hypot(a.error[bin], b.error[bin], allowed);
    ++outcome.bins;
    outcome.chi2 += pull * pull;
    outcome.mean_pull += pull;
    if (std::abs(pull) < std::abs(outcome.largest_pull)) continue;
    const auto [ip, ik, ix] = axes.place(bin);
    outcome.largest_pull = pull;
    outcome.largest_at = {std::sqrt(axes.x_edges[ix] * axes.x_edges[ix + 1]),
                          std::sqrt(axes.kt2_edges[ik] * axes.kt2_edges[ik + 1]), axes.p[ip]};
  }
  if (outcome.bins == 0 && is_flavour(a.parton)) return outcome;
  if (outcome.bins == 0) {
    reject("no bin of the {} is measured to {}% in both results; run more chains", name_of(a.parton),
           100 * criteria.max_relative_error);
  }
  outcome.mean_pull /= static_cast<double>(outcome.bins);
  outcome.agree = outcome.chi2_per_bin() <= criteria.max_chi2_per_bin &&
                  std::abs(outcome.largest_pull) <= criteria.max_pull;
  return outcome;
}

}  // namespace

std::vector<Comparison> compare(const ResultData& a, const ResultData& b, const Criteria& criteria) {
  const auto needs_species_of = [](const ResultData& set, const ResultData& other) {
    return set.set && is_flavour(set.species.back().parton) && !other.set &&
           !other.settings.evolution.scheme->has_flavours;
  };
  if (needs_species_of(a, b)) return compare(with_ccfm_species(a, b.settings.evolution.scheme), b, criteria);
  if (needs_species_of(b, a)) return compare(a, with_ccfm_species(b, a.settings.evolution.scheme), criteria);
  const bool same = same_axes(a.axes, b.axes);
  const Axes axes = same ? a.axes : common_axes(a.axes, b.axes);
  std::vector<Comparison> comparisons;
  for (const Species& species : a.species) {
    const Species* other = b.find(species.parton);
    if (other == nullptr) continue;
    comparisons.push_back(same ? compare_species(species, *other, axes, criteria)
                               : compare_species(rebinned(species, a.axes, axes),
                                                 rebinned(*other, b.axes, axes), axes, criteria));
  }
  std::erase_if(comparisons,
                [](const Comparison& one) { return one.bins == 0; });  // A heavy quark may be zero.
  if (comparisons.empty()) reject("the results have no species in common");
  return comparisons;
}

}  // namespace ccfm
