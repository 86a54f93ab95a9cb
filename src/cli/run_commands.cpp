// The commands that turn a configuration into runs.
#include <unistd.h>

#include <set>

#include "cli/job.hpp"
#include "cli/launch.hpp"
#include "cli/mpi_ranks.hpp"
#include "cli/overrides.hpp"
#include "config/toml_writer.hpp"
#include "formats/config_file.hpp"
#include "formats/export.hpp"
#include "run/agreement.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"

namespace ccfm::cli {
namespace {

/// A rank takes the root's bytes for standard input, and for a file of the same name that it cannot see.
std::string shared_config_bytes(const Path& path, Ranks& ranks) {
  std::string bytes = from_root(ranks, ranks.is_root() ? read_file(path, kMaxConfigBytes) : "");
  const bool same_name = from_root(ranks, path.string()) == path.string();
  std::error_code ignored;
  const bool visible = path != "-" && std::filesystem::is_regular_file(path, ignored);
  return ranks.is_root() || (same_name && !visible) ? bytes : read_file(path, kMaxConfigBytes);
}

/// As the command line has it. Empty if it has none.
std::string typed_shard(const RunOptions& options) {
  const auto set = std::ranges::find_if(options.assignments,
                                        [](const std::string& one) { return one.starts_with("run.shard"); });
  return options.shard.value_or(set != options.assignments.end() ? *set : "");
}

Warn warn_on_root(const Ranks& ranks) {
  return [&ranks](const std::string& message) {
    if (ranks.is_root()) warn(message);
  };
}

ConfigDraft file_settings(const RunOptions& options, Ranks& ranks) {
  return draft_config(options.config, shared_config_bytes(options.config, ranks), warn_on_root(ranks));
}

}  // namespace

int evolve_command(const RunOptions& options) {
  return with_ranks(typed_shard(options), [&](Ranks& ranks) {
    check_not_an_input(options.output, {options.config});
    const Settings settings = with_overrides(file_settings(options, ranks), options);
    check_launch(ranks, settings, "evolve");
    return run_job(settings, options.output, options, ranks);
  });
}

int scan_command(const RunOptions& options, const std::string& parameter,
                 const std::vector<std::string>& values) {
  const Names scannable = {"q0",      "lambda_qcd",    "coupling_scale_factor",
                           "alpha_s", "intrinsic_kt2", "start_scale"};
  if (std::find(scannable.begin(), scannable.end(), parameter) == scannable.end())
    reject("--vary: '{}' is not allowed; use one of {}", excerpt(parameter), join(scannable));
  return with_ranks(typed_shard(options), [&](Ranks& ranks) {
    check_not_dash(options.output);
    const ConfigDraft base = file_settings(options, ranks);
    const std::string stem = options.output.ends_with(".h5")
                                 ? options.output.substr(0, options.output.size() - 3)
                                 : options.output;
    std::vector<std::pair<Settings, Path>> jobs;  // All are checked before the first one runs.
    std::set<double> seen;
    for (const std::string& text : values) {
      const auto value = parse_number(text);
      if (!value || !seen.insert(*value).second)
        reject("--values: '{}' is not a number, or is given twice", excerpt(text));
      RunOptions varied = options;
      varied.assignments.push_back(fmt::format("evolution.{}={}", parameter, *value));
      jobs.emplace_back(with_overrides(base, varied), fmt::format("{}-{}-{}.h5", stem, parameter, *value));
      if (ranks.is_root()) check_writable(jobs.back().second);
    }
    check_launch(ranks, jobs.front().first, fmt::format("scan of {} over {}", parameter, join(values)));
    for (const auto& [settings, path] : jobs) {
      if (const int status = run_job(settings, path, options, ranks); status != kSuccess) return status;
    }
    return kSuccess;
  });
}

int updf_evolve_command(const RunOptions& options) {
  return with_ranks(typed_shard(options), [&](Ranks& ranks) {
    if (ranks.size() == 1 && isatty(STDIN_FILENO) != 0)
      reject("the steering file goes on standard input: updf_evolve < STEERING");
    const std::string name = input_name(options.config);
    const Steering steering = parse_steering(decode_text(shared_config_bytes(options.config, ranks), name),
                                             name, warn_on_root(ranks));
    const std::string named = steering.output.empty() ? "ccfm-grid.dat" : steering.output;
    const Settings settings = with_overrides({steering.settings}, options);
    check_launch(ranks, settings, "updf_evolve");
    return run_job(
        settings, options.output.empty() ? named : options.output, options, ranks,
        [](const ResultData& result, const Path& path) {
          for (const std::string& warning : export_result(result, ExportFormat::updfevolv, path).warnings)
            warn(warning);
        });
  });
}

int config_command(const RunOptions& options) {
  print(to_toml(configured(options), Spelling::complete));
  return kSuccess;
}

}  // namespace ccfm::cli
