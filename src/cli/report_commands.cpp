// The commands that print what is in results.
#include "cli/commands.hpp"
#include "cli/fit_text.hpp"
#include "cli/input.hpp"
#include "config/toml_writer.hpp"
#include "results/binning.hpp"
#include "results/precision.hpp"
#include "results/rebin.hpp"
#include "results/sample_size.hpp"
#include "results/tmd_set.hpp"

namespace ccfm::cli {
namespace {

std::string entry(std::string_view label, const std::string& text) {
  return fmt::format("{:<12}{}\n", label, text);
}

std::string grid_lines(const Axes& axes) {
  const auto range = [](const std::vector<double>& values) {
    return fmt::format("from {:.6g} to {:.6g}", values.front(), values.back());
  };
  return entry("x:", fmt::format("{} bins {}", axes.nx(), range(axes.x_edges))) +
         entry("kt2:", fmt::format("{} bins {} GeV^2", axes.nkt(), range(axes.kt2_edges))) +
         entry("p:", fmt::format("{} points {} GeV", axes.np(), range(axes.p)));
}

std::string text_grid_lines(const ResultData& result) {
  const auto stated = [](const auto& value) { return value ? fmt::format("{}", *value) : "not stated"; };
  const TextHeader& header = result.text_header;
  return entry("values:", result.species.front().points.empty() ? "bin averages" : "at the labels") +
         entry("header:", fmt::format("Qg0 = {}, QCDlam = {}, Ipgg = {}, ns = {}, ikincut = {}",
                                      result.settings.evolution.q0, stated(header.lambda),
                                      stated(header.ipgg), stated(header.ns), stated(header.ikincut))) +
         (header.scale_line.empty() ? "" : entry("scale:", std::string(trim(header.scale_line))));
}

std::string set_lines(const SetRecord& set) {
  return entry("about:", set.description) +
         entry("nodes:", fmt::format("{} in x, {} in kt2 and {} in p", set.nodes[0].size(),
                                     set.nodes[1].size(), set.nodes[2].size())) +
         entry("member:",
               fmt::format("{} of {}, with ErrorType {}", set.member, set.errors.members, set.errors.type));
}

/// At each power of ten inside the grid, by interpolation in ln p, and at its end.
std::string raw_line(const ResultData& result, const CascadeSums& cascade) {
  const std::vector<double> shares = raw_shares(cascade, result.chains());
  const std::vector<double> p = result.inner().p;
  Names items;
  for (std::size_t i = 1; i < p.size(); ++i) {
    const double decade = std::pow(10, std::ceil(std::log10(p[i - 1])));
    if (decade >= p[i]) continue;
    const double t = std::log(decade / p[i - 1]) / std::log(p[i] / p[i - 1]);
    items.push_back(fmt::format("{:.3g} at {:g}", std::lerp(shares[i - 1], shares[i], t), decade));
  }
  items.push_back(fmt::format("{:.3g} at {:g} GeV", shares.back(), p.back()));
  const CascadeLayout& layout = cascade.layout;
  std::string kept = is_valence(layout.source) ? layout.name + " number" : "momentum";
  if (layout.name.starts_with("kernel ")) kept += layout.name.substr(layout.name.find(' '));
  return fmt::format("raw {}, over that at the start: {}\n", kept, join(items));
}

std::string run_lines(const ResultData& result) {
  std::string text =
      entry("program:", fmt::format("ccfm {}, format {}", result.program_version, result.stored_version));
  text += entry("back end:", result.backend);
  text += entry("chains:", std::to_string(result.chains()) +
                               (result.target > 0 ? " (a checkpoint of an unfinished run)" : ""));
  text += entry("steps:", fmt::format("{}, of which {} at a limit on splitting", result.effort.steps,
                                      result.effort.frozen_steps));
  for (const ChainRange& stream : result.streams) {
    text += entry("stream:", fmt::format("seed {}, shard {}/{} of {} chains", stream.seed, stream.shard.index,
                                         stream.shard.count, stream.end));
  }
  const auto bins = region_bins(result.settings, result.axes);
  if (!bins.empty() && result.has_errors()) {
    text += entry("precision:", fmt::format("{:.4g}, the 90th percentile of the relative errors of {} bins",
                                            precision_of(result, bins).error, bins.size()));
  }
  if (result.has_sums() && result.chains() > 0) {
    for (const CascadeSums& cascade : result.cascades) text += raw_line(result, cascade);
  }
  for (const auto& warning : sample_size_warnings(result)) text += entry("warning:", warning);
  if (result.fit) text += "\n" + fit_text(result.fit->report);
  return text + "\n" + to_toml(result.settings, result.fit ? Spelling::complete : Spelling::stored);
}

}  // namespace

int info_command(const Path& file) {
  const ResultData result = load_input(file);
  Names species;
  for (const Species& one : result.species)
    species.push_back(name_of(one.parton) + (result.is_kernel(one.parton) ? " kernel" : " density"));
  print(entry("file:", fmt::format("{} ({})", file.string(), name_of(result.provenance))) +
        entry("species:", join(species)) + grid_lines(result.axes) +
        (result.set
             ? set_lines(*result.set)
             : (result.provenance == Provenance::text_grid ? text_grid_lines(result) : run_lines(result))));
  return kSuccess;
}

int compare_command(const Path& first, const Path& second, const Criteria& criteria) {
  ResultData a = load_input(first);
  ResultData b = load_input(second);
  if (!same_axes(a.axes, b.axes)) {
    const Axes axes = common_axes(a.axes, b.axes);
    note(fmt::format(
        "the grids differ, so both are brought onto {} x {} bins and {} slices; the errors include "
        "those of the interpolation",
        axes.nx(), axes.nkt(), axes.np()));
    for (auto [result, path] : {std::pair{&a, &first}, {&b, &second}}) {
      if (!result->set && result->has_errors() && result->species.front().deviations.empty())
        *result = load_result(*path, true);
    }
  }
  const auto comparisons = compare(a, b, criteria);
  if (a.set || b.set) {
    if (criteria.tolerance == 0)
      note("a TMDlib set has only the errors of its interpolation; --tolerance allows for its noise");
  } else if (!a.has_errors() || !b.has_errors()) {
    if (criteria.tolerance == 0) note("a text grid carries no errors; --tolerance allows for its noise");
  } else if (const auto differences = physics_differences(a.settings, b.settings); !differences.empty()) {
    note("the configurations differ in " + join(differences));
  }
  bool agree = true;
  for (const Comparison& one : comparisons) {
    print(
        fmt::format("{}: chi2 = {:.1f} for {} bins, chi2/bin = {:.3f}, mean pull = {:+.3f}, largest pull = "
                    "{:+.2f} at x = {:.3g}, kt2 = {:.3g}, p = {:.4g}\n",
                    name_of(one.parton), one.chi2, one.bins, one.chi2_per_bin(), one.mean_pull,
                    one.largest_pull, one.largest_at.x, one.largest_at.kt2, one.largest_at.p));
    agree = agree && one.agree;
  }
  if (comparisons.size() < std::max(a.set ? 0 : a.species.size(), b.set ? 0 : b.species.size()))
    note("the species that only one result has, or that have no measured bin, were left out");
  print(agree ? "the results agree\n" : "the results differ\n");
  return agree ? kSuccess : kCheckFailed;
}

}  // namespace ccfm::cli
