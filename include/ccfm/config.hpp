#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "ccfm/error.hpp"

namespace ccfm {

/// The settings of an evolution. docs/configuration.md lists the keys.
class CCFM_API Config {
 public:
  /// The manual's settings.
  Config();

  /// Reads a TOML or steering file.
  static Config load(const std::filesystem::path& path);

  /// Reads TOML or steering text.
  static Config parse(std::string_view text);

  /// Sets a key, such as "evolution.q0". `value` is written as in TOML, and a string needs no quotes. A bad
  /// value throws at once. How keys combine is checked when the configuration is used.
  Config& set(const std::string& key, std::string_view value);
  Config& set(const std::string& key, double value);

  /// The complete configuration, with its defaults.
  [[nodiscard]] std::string to_toml() const;

 private:
  friend struct Access;
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace ccfm
