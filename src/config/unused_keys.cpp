#include "config/unused_keys.hpp"

#include "config/toml_reader.hpp"
#include "config/toml_writer.hpp"
#include "settings/names.hpp"

namespace ccfm {

void warn_of_unused_keys(const Settings& settings, const Warn& warn) {
  const auto report = [&](const std::string& key, const char* reason) {
    warn(fmt::format("{} has no effect {}", key, reason));
  };
  for (const auto& [keys, holds, reason] : settings.evolution.scheme->idle_keys(settings)) {
    for (const std::string& key : holds ? keys : Names{}) {
      Settings without = settings;
      reset_key(without, key, key);
      if (!all_differences(settings, without).empty()) report(key, reason);
    }
  }
  const StartSettings& start = settings.start;
  if (start.valence_form && !is_valence(start.partons.back()))
    report("start.valence_form", "without valence quarks in start.parton");
  for (const auto& [name, range] : settings.fit.bounds) {
    if (!settings.fit.is_free(name)) report("fit.bounds." + name, "unless fit.free lists it");
  }
}

}  // namespace ccfm
