#include "results/hessian.hpp"

namespace ccfm {
namespace {

/// A density that may change its sign moves linearly, which keeps its sum rules. Any other stays positive.
struct MemberRule {
  double sign;
  bool linear;

  void scale(Bins& bins, std::size_t bin, double shift) const {
    const double factor = linear ? 1 + sign * shift : std::exp(sign * shift);
    bins.value[bin] *= factor;
    bins.error[bin] *= std::abs(factor);
  }
};

/// An inner bin has the shift of its outer one, interpolated between the slices. An empty bin has none.
void shift_inner_bins(Species& species, const Axes& inner, const Axes& outer, std::span<const float> shifts,
                      const MemberRule& rule) {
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
    rule.scale(species.inner, bin, shift);
  }
}

}  // namespace

std::size_t eigenvectors_of(const ResultData& result) {
  return result.fit && !result.fit->hessian.empty()
             ? result.fit->hessian.begin()->second.size() / result.axes.bins()
             : 0;
}

ResultData hessian_member(const ResultData& result, std::size_t number) {
  const MemberRule rule{number % 2 == 1 ? 1.0 : -1.0, result.settings.evolution.scheme->has_flavours};
  ResultData member = without_sums(result);
  for (Species& species : member.species) {
    const std::size_t bins = species.value.size();
    const auto shifts =
        std::span(result.fit->hessian.at(species.parton)).subspan((number - 1) / 2 * bins, bins);
    shift_inner_bins(species, result.inner(), result.axes, shifts, rule);
    for (std::size_t bin = 0; bin < bins; ++bin) rule.scale(species, bin, shifts[bin]);
  }
  for (std::size_t k = 0; rule.linear && k < result.fit->report.parameters.size(); ++k)
    member.member_shifts[result.fit->report.parameters[k].name] =
        rule.sign * result.fit->axes.at((number - 1) / 2)[k];
  member.fit.reset();
  return member;
}

}  // namespace ccfm
