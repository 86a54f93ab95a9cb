#include "api/access.hpp"
#include "ccfm/ccfm.hpp"
#include "config/toml_writer.hpp"
#include "formats/config_file.hpp"
#include "physics/start.hpp"
#include "settings/grid.hpp"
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
  const Config config = from_bytes(read_file(path, kMaxConfigBytes), input_name(path));
  return Access::wrap(with_paths_from(path, config.data_->settings), config.data_->warnings);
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

Config& Config::set_start(const std::function<double(double x, double kt2)>& start) {
  constexpr int kXSteps = 180;
  constexpr int kKtSteps = 240;
  Data changed = *data_;
  const double x_min = make_axes(changed.settings).x_edges.front();
  const double first = std::log(x_min / (1 - std::min(x_min, 0.9)));
  StartSettings& table = changed.settings.start;
  table.form = named<StartForm>("table");
  table.a.reset();
  table.parameters.clear();
  table.table.reset();
  auto& xs = table.table_x.emplace();
  auto& kt2s = table.table_kt2.emplace();
  auto& values = table.table_values.emplace();
  // Even in ln(x/(1 - x)) up to x = 0.98, and then 1.
  for (int i = 0; i < kXSteps; ++i)
    xs.push_back(1 / (1 + std::exp(-std::lerp(first, 4.0, i / (kXSteps - 1.0)))));
  xs.push_back(1);
  for (int i = 0; i <= kKtSteps; ++i)
    kt2s.push_back(std::pow(10, std::lerp(-4.0, 4.0, static_cast<double>(i) / kKtSteps)));
  for (const double x : xs) {
    for (const double kt2 : kt2s)
      values.push_back(checked_input([&](double at) { return start(at, kt2); }, x));
  }
  data_ = std::make_shared<const Data>(std::move(changed));
  return *this;
}

Config& Config::reset(const std::string& key) {
  Data changed = *data_;
  reset_key(changed.settings, key, excerpt(key));
  data_ = std::make_shared<const Data>(std::move(changed));
  return *this;
}

std::string Config::to_toml() const {
  validate(data_->settings);
  Settings settings = data_->settings;
  settings.evolution.scheme->take_keys_of_start(settings);
  return ccfm::to_toml(settings, Spelling::complete);
}

}  // namespace ccfm
