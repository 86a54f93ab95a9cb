#include "ccfm/drell_yan.hpp"

#include "api/access.hpp"
#include "drell_yan/spectrum.hpp"
#include "formats/members.hpp"

namespace ccfm {

Spectrum drell_yan(const Result& density, const PairSelection& pairs, std::span<const double> qt_edges,
                   SpectrumErrors errors) {
  return drell_yan(density, std::span(&pairs, 1), qt_edges, errors).front();
}

std::vector<Spectrum> drell_yan(const Result& density, std::span<const PairSelection> selections,
                                std::span<const double> qt_edges, SpectrumErrors errors) {
  const std::vector<Range> bins = qt_bins(qt_edges);
  const bool band = errors == SpectrumErrors::band;
  const auto compute = [&](const ResultData& member) { return spectra_of(member, selections, bins, !band); };
  const auto all =
      band ? with_band(Access::of(density), "the density", compute) : compute(Access::of(density));
  std::vector<Spectrum> spectra(selections.size());
  for (std::size_t i = 0; i < all.size(); ++i) spectra[i / bins.size()].bins.push_back(all[i]);
  for (std::size_t i = 0; i < spectra.size(); ++i)
    warn_of_hard_jets(selections[i], bins,
                      [&](const std::string& text) { spectra[i].warnings.push_back(text); });
  return spectra;
}

}  // namespace ccfm
