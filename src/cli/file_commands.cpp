// The commands that turn results into other files.
#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "config/toml_writer.hpp"
#include "convolution/species.hpp"
#include "formats/config_file.hpp"
#include "plot/renderer.hpp"
#include "results/sample_size.hpp"
#include "results/tmd_set.hpp"
#include "run/merge.hpp"
#include "util/parallel.hpp"

namespace ccfm::cli {
namespace {

/// Warns of the keys outside [start] that a fold's configuration sets differently from the kernel.
void warn_of_ignored_keys(const Settings& kernel, Settings config) {
  config.start = kernel.start;
  if (!config.grid.p) config.grid.p = kernel.grid.p;
  const auto differences = physics_differences(kernel, config);
  if (!differences.empty())
    warn(fmt::format("a fold keeps the kernel's settings, which differ from the configuration's in {}",
                     join(differences)));
}

}  // namespace

int fold_command(const Path& kernel_path, const Path& config, const Path& output) {
  check_not_an_input(output, {kernel_path, config});
  check_writable(output);
  const ResultData kernel = load_input(kernel_path);
  if (kernel.set)
    reject("{} is a TMDlib set, which has no kernels, so it cannot be folded", kernel_path.string());
  const auto can_be_folded = [&](const Species& one) { return has_kernel(kernel, one.parton); };
  if (std::none_of(kernel.species.begin(), kernel.species.end(), can_be_folded)) {
    reject(
        R"({} is a density, not a kernel, and keeps no kernels, so it cannot be folded; fold the result of evolve or merge, without method = "direct")",
        kernel_path.string());
  }
  Settings base = kernel.settings;
  base.start = blank_start_for(kernel);
  const Settings settings = load_config(config, warn, base);
  ResultData folded = fold(kernel, settings.start);
  folded.settings.dis = settings.dis;
  warn_of_ignored_keys(kernel.settings, settings);
  for (const auto& warning : folded.warnings) warn(warning);
  if (kernel.provenance == Provenance::text_grid)
    warn("a text grid has bin averages only, so this fold is approximate and has no errors");
  if (const std::string& line = kernel.text_header.scale_line; !line.empty())
    warn(fmt::format("the fold does not keep the grid's header line '{}'", trim(line)));
  for (const auto& warning : sample_size_warnings(kernel)) warn(warning);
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
  for (const auto& warning : sample_size_warnings(total)) warn(warning);
  note(fmt::format("wrote {}: {} chains from {} file(s)", output.string(), total.chains(), inputs.size()));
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
  const bool flavours = std::any_of(options.partons.begin(), options.partons.end(), is_flavour);
  bool any_set = false;
  bool any_without_pi = false;
  for (std::size_t i = 0; i < files.size(); ++i) {
    ResultData result = load_input(files[i], options.spectra.empty());
    if (is_ccfm_set(result) && !flavours && options.spectra.empty()) result = with_ccfm_species(result);
    any_set = any_set || result.set;
    any_without_pi = any_without_pi || result.settings.evolution.scheme->gluon_factor != 1;
    figure.add(result, i < labels.size() ? labels[i] : files[i]);
  }
  if (any_set && any_without_pi)
    warn(
        "a TMDlib set holds the physical density, which is pi times the gluon that the updfevolv scheme "
        "stores");
  write_file(output, render(figure.to_json(ending.substr(1))));
  note(fmt::format("wrote {}", output.string()));
  return kSuccess;
}

}  // namespace ccfm::cli
