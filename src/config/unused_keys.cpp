#include "config/unused_keys.hpp"

#include "config/toml_reader.hpp"
#include "config/toml_writer.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

/// Keys, and when and why they have no effect.
struct Idle {
  Names keys;
  bool holds;
  const char* reason;
};

std::vector<Idle> idle_in_parton_branching(const Settings& settings) {
  const EvolutionSettings& evolution = settings.evolution;
  const bool kernel = settings.start.form == Form::kernel;
  return {{{"evolution.q0"},
           evolution.coupling_scale != SoftScale::qt && evolution.fixed_z_max(),
           R"(on the evolution: only coupling_scale = "qt" and z_max = "dynamic" use it)"},
          {{"evolution.masses"}, evolution.fixed_flavours.has_value(), "with fixed_flavours"},
          {{"start.parton", "start.hadron"}, kernel, R"(with form = "kernel")"},
          {{"dis.m_light", "dis.m_charm", "dis.m_bottom"},
           true,
           "in the pb scheme, whose masses are evolution.masses"}};
}

std::vector<Idle> idle_in_ccfm(const Settings& settings) {
  const EvolutionSettings& evolution = settings.evolution;
  const StartSettings& start = settings.start;
  const bool valence = is_valence(start.partons.back());
  const bool own_shape = start.form == Form::saturation || start.form == Form::table;
  return {
      {{"evolution.splitting", "evolution.hard_coupling_scale", "evolution.non_sudakov", "evolution.sea",
        "evolution.sea_flavours", "start.factor"},
       start.valence_only(),
       "on valence quarks"},
      {{"evolution.non_sudakov"},
       !start.valence_only() && evolution.ordering == Ordering::one_loop,
       R"(with ordering = "one-loop")"},
      {{"evolution.sea_flavours"}, !start.valence_only() && evolution.sea == Sea::off, R"(with sea = "off")"},
      {{"evolution.intrinsic_kt2"}, own_shape && !valence, "with a start that has its own shape in kt"},
      {{"start.pdf"},
       !valence || start.form_of(start.partons.back()) == Form::kernel,
       "without a density of valence quarks"}};
}

}  // namespace

void warn_of_unused_keys(const Settings& settings, const Warn& warn) {
  const auto report = [&](const std::string& key, const char* reason) {
    warn(fmt::format("{} has no effect {}", key, reason));
  };
  for (const auto& [keys, holds, reason] :
       settings.evolution.pb() ? idle_in_parton_branching(settings) : idle_in_ccfm(settings)) {
    for (const std::string& key : holds ? keys : Names{}) {
      Settings without = settings;
      reset_key(without, key, key);
      if (!all_differences(settings, without).empty()) report(key, reason);
    }
  }
  const StartSettings& start = settings.start;
  if (start.valence_form && !is_valence(start.partons.back()))
    report("start.valence_form", "without valence quarks in start.parton");
  for (const auto& [variable, range] : settings.fit.bounds) {
    if (std::find(settings.fit.free.begin(), settings.fit.free.end(), variable) == settings.fit.free.end())
      report("fit.bounds." + name_of(variable), "unless fit.free lists it");
  }
}

}  // namespace ccfm
