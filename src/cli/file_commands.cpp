// The commands that turn results into other files.
#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "config/toml_writer.hpp"
#include "density/fold.hpp"
#include "formats/config_file.hpp"
#include "formats/export.hpp"
#include "plot/renderer.hpp"
#include "results/dominance.hpp"
#include "results/finalise.hpp"
#include "results/merge.hpp"

namespace ccfm::cli {
namespace {

/// Warns of the keys outside [start] that a fold's configuration sets differently from the kernel.
void warn_of_ignored_keys(const Settings& kernel, Settings config) {
  config.start = kernel.start;
  const auto differences = physics_differences(kernel, config);
  if (!differences.empty())
    warn(fmt::format("a fold keeps the kernel's settings, which differ from the configuration's in {}",
                     join(differences)));
}

}  // namespace

int fold_command(const Path& kernel_path, const Path& config, const Path& output) {
  check_not_an_input(output, {kernel_path, config});
  check_writable(output);
  ResultData kernel = load_input(kernel_path);
  const bool pb = kernel.settings.evolution.pb();
  const auto is_kernel = [&](const Species& one) { return kernel.is_kernel(one.parton); };
  if (!pb && std::none_of(kernel.species.begin(), kernel.species.end(), is_kernel))
    reject(R"({} is a density, not a kernel, so it cannot be folded; evolve with form = "kernel")",
           kernel_path.string());
  // Its densities are carried along, with their correlations.
  if (!pb && kernel.has_sums() && !std::all_of(kernel.species.begin(), kernel.species.end(), is_kernel))
    finalise(kernel, true);
  Settings base = kernel.settings;
  base.start = {};
  base.start.by_flavour = pb;
  base.start.partons = pb ? all_flavours() : kernel.settings.start.partons;
  const Settings settings = load_config(config, warn, base);
  ResultData folded = fold(kernel, settings.start);
  folded.settings.dis = settings.dis;
  warn_of_ignored_keys(kernel.settings, settings);
  for (const auto& warning : folded.warnings) warn(warning);
  if (kernel.provenance == Provenance::text_grid)
    warn("a text grid has bin averages only, so this fold is approximate and has no errors");
  for (const auto& warning : dominance_warnings(kernel)) warn(warning);
  save_on_threads(folded, output, usable_cores());
  return kSuccess;
}

int merge_command(const std::vector<std::string>& inputs, const Path& output) {
  check_writable(output);
  Merger merger;
  for (const auto& input : inputs) merger.add(load_input(input), input);
  const ResultData total = merger.finish(warn, false);
  // An input may be replaced by the sum that contains it.
  save_on_threads(total, output, usable_cores());
  for (const auto& warning : dominance_warnings(total)) warn(warning);
  note(fmt::format("wrote {}: {} chains from {} file(s)", output.string(), total.chains(), inputs.size()));
  return kSuccess;
}

int export_command(const std::vector<std::string>& inputs, ExportFormat format, const Path& output,
                   const SetInfo& info, const std::string& members_of) {
  check_not_an_input(output, {inputs.begin(), inputs.end()});
  if (format == ExportFormat::updfevolv) check_writable(output);
  if (!members_of.empty()) {
    if (inputs.size() > 1)
      reject("--members-of folds the kernels of one result, and {} were given", inputs.size());
    static_cast<void>(errors_of_set(members_of));
    const ResultData kernels = load_input(inputs.front());
    export_members(folded_members(kernels, members_of, warn), format, output, info);
    return kSuccess;
  }
  SetMembers members;
  for (const std::string& input : inputs) members.results.push_back(without_sums(load_input(input)));
  export_members(members, format, output, info);
  const ResultData& result = members.results.front();
  if (result.is_kernel(result.species.front().parton) &&
      (format != ExportFormat::updfevolv || result.settings.evolution.scheme == Scheme::standard)) {
    warn(
        "this is a kernel, and point values cannot hold its delta function at x = 1; "
        "fold it first for a density");
  }
  return kSuccess;
}

int plot_command(const std::vector<std::string>& files, const std::vector<std::string>& labels,
                 const PlotOptions& options, const Path& output) {
  const std::string ending = lower_case(output.extension().string());
  if (ending != ".pdf" && ending != ".png" && ending != ".svg")
    reject("{}: a plot's name must end in .pdf, .png or .svg", output.string());
  if (labels.size() > files.size()) reject("there are {} labels for {} file(s)", labels.size(), files.size());
  check_not_an_input(output, {files.begin(), files.end()});
  check_writable(output);
  Figure figure(options);
  for (std::size_t i = 0; i < files.size(); ++i)
    figure.add(load_input(files[i], true), i < labels.size() ? labels[i] : files[i]);
  write_file(output, render(figure.to_json(ending.substr(1))));
  note(fmt::format("wrote {}", output.string()));
  return kSuccess;
}

}  // namespace ccfm::cli
