#include "cli/commands.hpp"
#include "cli/member_values.hpp"
#include "drell_yan/spectrum.hpp"

namespace ccfm::cli {

int drell_yan_command(const DrellYanOptions& options) {
  std::vector selections(std::max<std::size_t>(options.rapidities.size(), 1), options.pairs);
  for (std::size_t i = 0; i < options.rapidities.size(); ++i) selections[i].rapidity = options.rapidities[i];
  const Range masses = masses_of(selections);
  const std::vector<Range> bins = qt_bins(options.qt_edges);
  const ResultData result = load_input(options.file, true, [&](const ResultHeader& header) {
    Selection selection = selection_for(header, masses);
    selection.with_deviations = !options.members.band;
    return selection;
  });
  const auto estimates = member_values(result, options.file, options.members, [&](const ResultData& member) {
    return spectra_of(member, selections, bins, !options.members.band);
  });
  note("dsigma/dqT in pb/GeV, at leading order, which predicts a shape: the LHC's data are about 18% higher");
  warn_of_hard_jets(options.pairs, bins, warn);
  std::string text;
  for (std::size_t i = 0; i < estimates.size(); ++i) {
    if (selections.size() > 1 && i % bins.size() == 0) {
      const auto [low, high] = options.rapidities[i / bins.size()];
      text += fmt::format("# rapidity from {} to {}\n", low, high);
    }
    const Range& bin = bins[i % bins.size()];
    text += fmt::format("{} {} {:.8e} {:.3e}\n", bin.low, bin.high, estimates[i].value, estimates[i].error);
  }
  print(text);
  return kSuccess;
}

}  // namespace ccfm::cli
