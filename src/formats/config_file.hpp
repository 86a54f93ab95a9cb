#pragma once

#include "config/toml_reader.hpp"
#include "formats/steering.hpp"
#include "util/encoding.hpp"
#include "util/files.hpp"

namespace ccfm {

constexpr std::size_t kMaxConfigBytes = 16 * kMebibyte;

/// Reads the bytes of a TOML or steering file. The keys of a TOML file are laid over `base`.
inline Settings parse_config(std::string_view bytes, const std::string& name, const Warn& warn,
                             const Settings& base = {}) {
  const std::string text = decode_text(bytes, name);
  return looks_like_steering(text) ? parse_steering(text, name, warn).settings : parse_toml(text, name, base);
}

/// A file that a configuration names is looked for beside it, and otherwise from the current directory.
inline Settings with_paths_from(const Path& config, Settings settings) {
  const auto place = [&](std::string& name) {
    std::error_code ignored;
    const Path beside = config.parent_path() / name;
    if (std::filesystem::is_regular_file(beside, ignored)) name = beside.string();
  };
  if (settings.start.table) place(*settings.start.table);
  for (std::string& name : settings.fit.data) place(name);
  return settings;
}

/// The same as load_config, from the file's bytes, but a TOML file's keys are not yet checked together.
inline ConfigDraft draft_config(const Path& path, std::string_view bytes, const Warn& warn) {
  const std::string name = input_name(path);
  const std::string text = decode_text(bytes, name);
  ConfigDraft draft = looks_like_steering(text) ? ConfigDraft{parse_steering(text, name, warn).settings}
                                                : draft_from_toml(text, name);
  draft.settings = with_paths_from(path, std::move(draft.settings));
  return draft;
}

inline Settings load_config(const Path& path, const Warn& warn, const Settings& base = {}) {
  return with_paths_from(path, parse_config(read_file(path, kMaxConfigBytes), input_name(path), warn, base));
}

}  // namespace ccfm
