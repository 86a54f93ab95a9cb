#pragma once

#include "config/toml_reader.hpp"
#include "formats/steering.hpp"
#include "util/encoding.hpp"
#include "util/files.hpp"

namespace ccfm {

constexpr std::size_t kMaxConfigBytes = kMebibyte;

/// Reads the bytes of a TOML or steering file. The keys of a TOML file are laid over `base`.
inline Settings parse_config(std::string_view bytes, const std::string& name, const Warn& warn,
                             const Settings& base = {}) {
  const std::string text = decode_text(bytes, name);
  return looks_like_steering(text) ? parse_steering(text, name, warn).settings : parse_toml(text, name, base);
}

inline Settings load_config(const Path& path, const Warn& warn, const Settings& base = {}) {
  return parse_config(read_file(path, kMaxConfigBytes), input_name(path), warn, base);
}

}  // namespace ccfm
