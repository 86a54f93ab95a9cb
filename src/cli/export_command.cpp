#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "cli/signals.hpp"
#include "formats/export.hpp"
#include "physics/set_keys.hpp"
#include "run/set_members.hpp"

namespace ccfm::cli {
namespace {

struct ExportStopped : std::exception {};

void stop_on_signal() {
  if (stop_signal != 0) throw ExportStopped();
}

void print_departures(const ExportReport& report) {
  std::string text;
  for (const auto& [where, sizes] :
       {std::pair{"kt below 0.7 p", report.below_p}, {"kt from 0.7 to 1.4 p", report.near_p}}) {
    if (sizes.points == 0) continue;
    text += fmt::format("  {:<22}median {:.2g}%, 90th percentile {:.1f}%, 99th {:.1f}%\n",
                        where + std::string(":"), 100 * sizes.median, 100 * sizes.ninetieth,
                        100 * sizes.ninety_ninth);
  }
  if (!text.empty()) print("linear interpolation of the set departs from the result by\n" + text);
}

void warn_of_kernel(const ResultData& result, ExportFormat format) {
  const bool bin_averages =
      format == ExportFormat::updfevolv && result.settings.evolution.scheme->has_fortran_bins;
  if (result.is_kernel(result.species.front().parton) && !bin_averages)
    warn(
        "this is a kernel, and point values cannot hold its delta function at x = 1; fold it first for a "
        "density");
}

}  // namespace

int export_command(const ExportOptions& options) {
  const std::vector<std::string>& inputs = options.inputs;
  const bool text = options.format == ExportFormat::updfevolv;
  check_not_an_input(options.output, {inputs.begin(), inputs.end()});
  if (text) check_writable(options.output);
  const SetInfo& info = options.info;
  if (text && (info.index != SetInfo{}.index || !(info.description + info.authors + info.reference).empty()))
    warn("a text grid has no room for --set-index, --description, --authors and --reference");
  ResultData kernels;
  SetMembers members;
  if (options.members_of.empty()) {
    std::vector<ResultData> results;
    results.reserve(inputs.size());
    for (const std::string& input : inputs)
      results.push_back(load_input(input, false, [](const ResultHeader& /*header*/) { return Selection{}; }));
    members = members_of_results(std::move(results));
  } else {
    if (inputs.size() > 1)
      reject("--members-of folds the kernels of one result, and {} were given", inputs.size());
    static_cast<void>(errors_of_set(options.members_of));
    kernels = load_input(inputs.front());
    members = folded_members(kernels, options.members_of, {warn, note, 0, stop_on_signal});
  }
  try {
    const SignalTrap trap;
    const ExportReport report = export_members(members, options.format, options.output,
                                               {info, options.ranges, false, stop_on_signal});
    for (const std::string& warning : report.warnings) warn(warning);
    warn_of_kernel(members.results.front(), options.format);
    print_departures(report);
  } catch (const ExportStopped&) {
    note(fmt::format("stopped; {} is as it was", options.output));
    return 128 + stop_signal;
  }
  return kSuccess;
}

}  // namespace ccfm::cli
