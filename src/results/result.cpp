#include "results/result.hpp"

#include <set>

#include "settings/names.hpp"
#include "util/huge_pages.hpp"

namespace ccfm {

const Species* ResultData::find(Parton parton) const {
  const auto found =
      std::find_if(species.begin(), species.end(), [&](const Species& one) { return one.parton == parton; });
  return found == species.end() ? nullptr : &*found;
}

const Species& ResultData::at(Parton parton) const {
  if (const Species* found = find(parton)) return *found;
  Names present;
  for (const Species& one : species) present.push_back(name_of(one.parton));
  reject("the result has no {}; it has: {}", name_of(parton), join(present));
}

std::uint64_t ResultData::chains() const {
  std::uint64_t total = 0;
  for (const ChainRange& stream : streams) total += stream.size();
  return total;
}

ResultData without_sums(const ResultData& result) {
  ResultData copy{result, {}};
  if (result.settings.evolution.scheme->has_flavours) copy.start = result.start;
  const auto plain = [](const Bins& bins) { return Bins{bins.value, bins.error, bins.beyond, {}}; };
  for (const Species& one : result.species)
    copy.species.push_back({plain(one), one.parton, plain(one.inner), one.points, one.nodes});
  return copy;
}

bool has_cascades_of(const ResultData& result, const Settings& settings) {
  const std::vector<CascadeLayout> layouts = settings.cascades();
  return std::equal(layouts.begin(), layouts.end(), result.cascades.begin(), result.cascades.end(),
                    [](const CascadeLayout& layout, const CascadeSums& sums) {
                      return layout.groups == sums.layout.groups;
                    });
}

Bins blank_bins(const Axes& axes, bool with_deviations) {
  Bins bins;
  bins.value.resize(axes.bins());
  bins.error.resize(axes.bins());
  bins.beyond.resize(axes.np() * 2 * axes.nx());
  if (with_deviations)
    bins.deviations = large_vector<float>((bins.value.size() + bins.beyond.size()) * kBatches);
  return bins;
}

std::string joint_backends(const std::string& a, const std::string& b) {
  const std::string both = a + "+" + b;
  std::set<std::string> unique;
  for (const auto name : split(both, '+')) unique.emplace(name);
  unique.erase("");
  return join({unique.begin(), unique.end()}, "+");
}

}  // namespace ccfm
