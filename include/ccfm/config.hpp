#pragma once

#include <concepts>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <memory>
#include <span>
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

  /// Sets a key, such as "evolution.q0". Text is read as a TOML value, and a string needs no quotes. A bad
  /// value throws at once. How keys combine is checked when the configuration is used.
  Config& set(const std::string& key, std::string_view value);
  Config& set(const std::string& key, double value);
  Config& set(const std::string& key, std::span<const double> values);
  Config& set(const std::string& key, std::initializer_list<double> values) {
    return set(key, std::span(values.begin(), values.size()));
  }
  template <std::integral Integer>
  Config& set(const std::string& key, Integer value) {
    if constexpr (std::same_as<Integer, bool>) {
      return set(key, value ? "true" : "false");
    } else {
      return set(key, std::to_string(value));
    }
  }

  /// Starts from xA0(x, kt²), per GeV², as form = "table". The function is called now, at 181 values of x
  /// from the lowest of the grid as it is set, and at 241 of kt² from 1e-4 to 1e4 GeV².
  Config& set_start(const std::function<double(double x, double kt2)>& start);

  /// Gives a key its default again, as if it had never been set.
  Config& reset(const std::string& key);

  /// The complete configuration, with its defaults.
  [[nodiscard]] std::string to_toml() const;

 private:
  friend struct Access;
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace ccfm
