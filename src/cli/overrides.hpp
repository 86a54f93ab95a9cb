#pragma once

#include "cli/commands.hpp"
#include "config/toml_reader.hpp"
#include "formats/config_file.hpp"
#include "formats/inputs.hpp"

namespace ccfm::cli {

/// Lays the command line over a configuration, checks the outcome, and reads its table if it names one.
inline Settings with_overrides(ConfigDraft draft, const RunOptions& options) {
  Settings& settings = draft.settings;
  Origins& origins = draft.origins;
  const auto apply = [&](const std::string& path, const std::string& value, const std::string& where) {
    set_key(settings, path, value, where);
    origins.keys[path] = where;
  };
  for (const std::string& assignment : options.assignments) {
    const auto equals = assignment.find('=');
    if (equals == std::string::npos) reject("--set: '{}' is not SECTION.KEY=VALUE", excerpt(assignment));
    const std::string path(trim(assignment.substr(0, equals)));
    apply(path, assignment.substr(equals + 1), "--set " + excerpt(path));
  }
  // Either flag replaces the file's whole stopping rule.
  if (options.chains) settings.run.precision.reset();
  if (options.precision) settings.run.chains.reset();
  for (const auto& [key, value] : {std::pair{"chains", options.chains},
                                   {"precision", options.precision},
                                   {"seed", options.seed},
                                   {"backend", options.backend},
                                   {"shard", options.shard}}) {
    if (value) apply(std::string("run.") + key, *value, std::string("--") + key);
  }
  validate(settings, origins);
  return with_inputs(settings, warn);
}

/// The same for the configuration that the command line names, or for the defaults if it names none.
inline Settings configured(const RunOptions& options) {
  if (options.config.empty()) return with_overrides({}, options);
  return with_overrides(draft_config(options.config, read_file(options.config, kMaxConfigBytes), warn),
                        options);
}

}  // namespace ccfm::cli
