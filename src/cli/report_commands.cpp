// The commands that print what is in results.
#include <unistd.h>

#include "cli/commands.hpp"
#include "cli/fit_text.hpp"
#include "cli/input.hpp"
#include "config/toml_writer.hpp"
#include "formats/point_list.hpp"
#include "results/dominance.hpp"
#include "results/finalise.hpp"
#include "results/precision.hpp"
#include "results/rebin.hpp"

namespace ccfm::cli {
namespace {

std::vector<ListedPoint> points_of(const EvalOptions& options) {
  const bool any_coordinate = options.x || options.kt2 || options.p;
  if (options.integrate && options.kt2) reject("--integrate sums over kt, so it takes no --kt2");
  if (options.points.empty() && (any_coordinate || isatty(STDIN_FILENO) != 0)) {
    if (!options.x || !options.p || (!options.kt2 && !options.integrate))
      reject("give --x, --kt2 and --p, or --points FILE; with --integrate, leave out --kt2");
    return {{{*options.x, options.kt2.value_or(0), *options.p}, 0}};
  }
  if (any_coordinate) reject("give either --points or --x, --kt2 and --p");
  const Path path = options.points.empty() ? "-" : options.points;
  return parse_point_list(read_file(path, kMaxPointListBytes), input_name(path), !options.integrate, warn);
}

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
                                      stated(header.ipgg), stated(header.ns), stated(header.ikincut)));
}

/// At each power of ten inside the grid, by interpolation in ln p, and at its end.
std::string raw_line(const ResultData& result, std::span<const Species> cascade) {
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
  const Parton parton = cascade.front().parton;
  std::string kept = is_valence(parton) ? name_of(parton) + " number" : "momentum";
  if (result.settings.evolution.pb())
    kept += cascade.back().parton == Parton::sea ? " from a gluon" : " from a quark";
  return fmt::format("raw {}, over that at the start: {}\n", kept, join(items));
}

std::string run_lines(const ResultData& result) {
  std::string text =
      entry("program:", fmt::format("ccfm {}, format {}", result.program_version, format_version_of(result)));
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
    for (const auto cascade : cascades_of(result)) text += raw_line(result, cascade);
  }
  for (const auto& warning : dominance_warnings(result)) text += entry("warning:", warning);
  if (result.fit) text += "\n" + fit_text(result.fit->report);
  return text + "\n" + to_toml(result.settings, result.fit ? Spelling::complete : Spelling::stored);
}

}  // namespace

int eval_command(const EvalOptions& options) {
  const auto points = points_of(options);
  const ResultData result = load_input(options.file, true);
  const Evaluator evaluator(result, options.parton.value_or(result.species.front().parton));
  if (!result.has_errors()) note("this file carries no errors, so they are printed as 0");
  std::string text;
  for (const auto& [point, line] : points) {
    try {
      const Estimate estimate =
          options.integrate ? evaluator.integrated(point.x, point.p, *options.integrate, options.outside)
                            : evaluator.estimate(point, options.outside);
      if (line > 0)
        text += options.integrate ? fmt::format("{} {} ", point.x, point.p)
                                  : fmt::format("{} {} {} ", point.x, point.kt2, point.p);
      text += fmt::format("{:.8e} {:.3e}\n", estimate.value, estimate.error);
    } catch (const Error& error) {
      fail(error.kind(), "{}{}{}",
           line > 0 ? fmt::format("{}:{}: ", input_name(options.points.empty() ? "-" : options.points), line)
                    : "",
           error.what(),
           error.kind() == ErrorKind::out_of_range ? "; --outside clamp or --outside zero allows it" : "");
    }
  }
  print(text);
  return kSuccess;
}

int info_command(const Path& file) {
  const ResultData result = load_input(file);
  Names species;
  for (const Species& one : result.species)
    species.push_back(name_of(one.parton) + (result.is_kernel(one.parton) ? " kernel" : " density"));
  print(entry("file:", fmt::format("{} ({})", file.string(), name_of(result.provenance))) +
        entry("species:", join(species)) + grid_lines(result.axes) +
        (result.provenance == Provenance::text_grid ? text_grid_lines(result) : run_lines(result)));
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
      if (result->has_errors() && result->species.front().deviations.empty())
        *result = load_result(*path, true);
    }
  }
  const auto comparisons = compare(a, b, criteria);
  if (!a.has_errors() || !b.has_errors()) {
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
  if (comparisons.size() < std::max(a.species.size(), b.species.size()))
    note("the species that only one result has, or that have no measured bin, were left out");
  print(agree ? "the results agree\n" : "the results differ\n");
  return agree ? kSuccess : kCheckFailed;
}

}  // namespace ccfm::cli
