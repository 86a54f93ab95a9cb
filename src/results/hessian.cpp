#include "results/hessian.hpp"

namespace ccfm {
namespace {

void scale_bin(Bins& bins, std::size_t bin, double shift) {
  bins.value[bin] *= std::exp(shift);
  bins.error[bin] *= std::exp(shift);
}

/// An inner bin has the shift of its outer one, interpolated between the slices. An empty bin has none.
void shift_inner_bins(Species& species, const Axes& inner, const Axes& outer, std::span<const float> shifts,
                      double sign) {
  const std::vector<std::size_t> owners = outer_rows(inner, outer);
  const std::vector<std::size_t> places = inner_slices(inner, outer);
  for (std::size_t bin = 0; bin < species.inner.value.size(); ++bin) {
    const auto [ip, ik, ix] = inner.place(bin);
    const auto above =
        static_cast<std::size_t>(std::lower_bound(places.begin(), places.end(), ip) - places.begin());
    const std::size_t upper = outer.index(above, owners[ik + 1] - 1, ix);
    double shift = shifts[upper];
    if (const std::size_t lower = upper - outer.nkt() * outer.nx();
        places[above] > ip && species.value[lower] != 0) {
      const double share =
          static_cast<double>(places[above] - ip) / static_cast<double>(places[above] - places[above - 1]);
      shift += share * (shifts[lower] - shift);
    }
    scale_bin(species.inner, bin, sign * shift);
  }
}

}  // namespace

std::size_t eigenvectors_of(const ResultData& result) {
  return result.fit && !result.fit->hessian.empty()
             ? result.fit->hessian.begin()->second.size() / result.axes.bins()
             : 0;
}

ResultData hessian_member(const ResultData& result, std::size_t number) {
  const double sign = number % 2 == 1 ? 1 : -1;
  ResultData member = without_sums(result);
  for (Species& species : member.species) {
    const std::size_t bins = species.value.size();
    const auto shifts =
        std::span(result.fit->hessian.at(species.parton)).subspan((number - 1) / 2 * bins, bins);
    shift_inner_bins(species, result.inner(), result.axes, shifts, sign);
    for (std::size_t bin = 0; bin < bins; ++bin) scale_bin(species, bin, sign * shifts[bin]);
  }
  member.fit.reset();
  return member;
}

}  // namespace ccfm
