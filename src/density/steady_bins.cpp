#include "density/steady_bins.hpp"

#include <numeric>

#include "density/coordinates.hpp"
#include "results/inner_bins.hpp"
#include "util/interpolant.hpp"

namespace ccfm {
namespace {

/// How far the inner bins are believed: as by a Wiener filter, or nearly in full if they depart clearly, as
/// at the step at kt_cut.
double trust(double noise, double departure) {
  constexpr double kCorrection = 0.02;
  const double filtered = 1 / (1 + std::pow(noise / kCorrection, 2));
  return departure > 0 ? std::max(filtered, 1 - std::pow(3 * noise / departure, 2)) : filtered;
}

class Steadier {
 public:
  Steadier(const Species& species, const Axes& inner, const Axes& outer)
      : species_(species),
        inner_(inner),
        outer_(outer),
        smooth_({p_dimension(outer), kt2_dimension(outer), x_dimension(outer)}, species.value) {}

  /// The inner kt bins from `first` to `last`, excluded, make up the outer bin `ik`.
  void steady(Species& fine, std::size_t ip, std::size_t ik, std::size_t first, std::size_t last,
              std::size_t ix) const {
    const std::size_t bin = outer_.index(ip, ik, ix);
    const double whole = species_.value[bin];
    std::vector<double> expected;
    for (std::size_t part = first; part < last; ++part) expected.push_back(smooth_average(ip, part, ix));
    const double mean =
        std::accumulate(expected.begin(), expected.end(), 0.0) / static_cast<double>(last - first);
    if (whole <= 0 || *std::min_element(expected.begin(), expected.end()) <= 0) return;
    double departure = 0;
    for (std::size_t part = first; part < last; ++part) {
      expected[part - first] *= whole / mean;
      departure =
          std::max(departure, std::abs(fine.value[inner_.index(ip, part, ix)] / expected[part - first] - 1));
    }
    const double noise = species_.error[bin] / whole * std::sqrt(static_cast<double>(last - first - 1));
    const double kept = trust(noise, departure);
    for (std::size_t part = first; part < last; ++part) {
      const std::size_t own = inner_.index(ip, part, ix);
      const double value = std::lerp(expected[part - first], fine.value[own], kept);
      for (std::size_t batch = 0; batch < kBatches && !fine.deviations.empty() && value != 0; ++batch) {
        float& deviation = fine.deviations[inner_.row_index(ip, part + 1, ix) * kBatches + batch];
        const float shared = species_.deviations[outer_.row_index(ip, ik + 1, ix) * kBatches + batch];
        deviation = std::lerp(shared, deviation, static_cast<float>(kept * fine.value[own] / value));
      }
      fine.value[own] = value;
      fine.error[own] = species_.error[bin] * std::abs(value) / whole;
    }
  }

 private:
  [[nodiscard]] double smooth_average(std::size_t ip, std::size_t part, std::size_t ix) const {
    const double x = std::sqrt(outer_.x_edges[ix] * outer_.x_edges[ix + 1]);
    const auto at = [&](double ln_kt2) { return smooth_({std::log(outer_.p[ip]), ln_kt2, logit(x)}); };
    return integrate<2>(at, std::log(inner_.kt2_edges[part]), std::log(inner_.kt2_edges[part + 1])) /
           inner_.ln_kt2_width(part);
  }

  const Species& species_;
  const Axes& inner_;
  const Axes& outer_;
  Interpolant smooth_;
};

}  // namespace

Species steady_inner_bins(const Species& species, const Axes& inner, const Axes& outer) {
  Species fine = refined(species, inner, outer);
  const Steadier steadier(species, inner, outer);
  const std::vector<std::size_t> owners = outer_rows(inner, outer);
  for (std::size_t first = 0, last = 1; first < inner.nkt(); first = last++) {
    while (last < inner.nkt() && owners[last + 1] == owners[first + 1]) ++last;
    for (std::size_t i = 0; i < outer.np() * outer.nx() && last > first + 1; ++i)
      steadier.steady(fine, i / outer.nx(), owners[first + 1] - 1, first, last, i % outer.nx());
  }
  return fine;
}

}  // namespace ccfm
