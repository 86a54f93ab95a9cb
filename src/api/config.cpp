#include "api/access.hpp"
#include "ccfm/ccfm.hpp"
#include "config/toml_writer.hpp"
#include "formats/config_file.hpp"
#include "util/build_info.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

Config from_bytes(std::string_view bytes, const std::string& name) {
  std::vector<std::string> warnings;
  Settings settings =
      parse_config(bytes, name, [&](const std::string& warning) { warnings.push_back(warning); });
  return Access::wrap(std::move(settings), std::move(warnings));
}

}  // namespace

const char* version() { return kVersion; }

Config::Config() : data_(std::make_shared<const Data>()) {}

Config Config::load(const std::filesystem::path& path) {
  return from_bytes(read_file(path, kMaxConfigBytes), input_name(path));
}

Config Config::parse(std::string_view text) { return from_bytes(text, "configuration"); }

Config& Config::set(const std::string& key, std::string_view value) {
  Data changed = *data_;
  set_key(changed.settings, key, value, excerpt(key));
  data_ = std::make_shared<const Data>(std::move(changed));
  return *this;
}

Config& Config::set(const std::string& key, double value) { return set(key, fmt::format("{}", value)); }

Config& Config::set(const std::string& key, std::span<const double> values) {
  std::vector<std::string> items;
  for (const double value : values) items.push_back(fmt::format("{}", value));
  return set(key, "[" + join(items) + "]");
}

Config& Config::reset(const std::string& key) {
  Data changed = *data_;
  reset_key(changed.settings, key, excerpt(key));
  data_ = std::make_shared<const Data>(std::move(changed));
  return *this;
}

std::string Config::to_toml() const {
  validate(data_->settings);
  return ccfm::to_toml(data_->settings, Spelling::complete);
}

}  // namespace ccfm
