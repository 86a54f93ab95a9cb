// The one list of configuration keys, which reading, writing and suggestions all walk.
#pragma once

#include <cmath>
#include <string>

#include "settings/settings.hpp"

namespace ccfm {

/// A key and, for numbers, the range that it allows, both ends included.
struct Key {
  const char* section;
  const char* name;
  double min = 0;
  double max = 0;

  [[nodiscard]] std::string path() const { return std::string(section) + "." + name; }
};

/// Calls visit(key, field) for each field of `settings`.
template <class SettingsType, class Visitor>
void for_each_key(SettingsType& settings, const Visitor& visit) {
  auto& evolution = settings.evolution;
  visit(Key{"evolution", "scheme"}, evolution.scheme);
  visit(Key{"evolution", "q0", 0.25, 500}, evolution.q0);
  visit(Key{"evolution", "start_scale", 0.01, 1e4}, evolution.start_scale);
  visit(Key{"evolution", "lambda_qcd", 0.001, 1}, evolution.lambda_qcd);
  visit(Key{"evolution", "alpha_s", 0.01, 1}, evolution.alpha_s);
  visit(Key{"evolution", "alpha_s_scale", 0.5, 1e6}, evolution.alpha_s_scale);
  visit(Key{"evolution", "coupling_loops", 1, 2}, evolution.coupling_loops);
  visit(Key{"evolution", "fixed_flavours", 3, 6}, evolution.fixed_flavours);
  visit(Key{"evolution", "coupling_scale_factor", 0.1, 10}, evolution.coupling_scale_factor);
  visit(Key{"evolution", "ordering"}, evolution.ordering);
  visit(Key{"evolution", "splitting"}, evolution.splitting);
  visit(Key{"evolution", "hard_coupling_scale"}, evolution.hard_coupling_scale);
  visit(Key{"evolution", "soft_coupling_scale"}, evolution.soft_coupling_scale);
  visit(Key{"evolution", "non_sudakov"}, evolution.non_sudakov);
  visit(Key{"evolution", "constraint"}, evolution.constraint);
  visit(Key{"evolution", "scale_rule"}, evolution.scale_rule);
  visit(Key{"evolution", "kt_cut", 0, 1000}, evolution.kt_cut);
  visit(Key{"evolution", "z_max", 0.5, 0.9999999}, evolution.z_max);
  visit(Key{"evolution", "sea"}, evolution.sea);
  visit(Key{"evolution", "sea_flavours", 1, 6}, evolution.sea_flavours);
  visit(Key{"evolution", "intrinsic_kt2", 1e-6, 1e6}, evolution.intrinsic_kt2);
  visit(Key{"evolution", "normalise"}, evolution.normalise);
  visit(Key{"evolution", "order"}, evolution.order);
  visit(Key{"evolution", "coupling_scale"}, evolution.coupling_scale);
  visit(Key{"evolution", "masses", 0.1, HUGE_VAL}, evolution.masses);

  auto& start = settings.start;
  visit(Key{"start", "parton"}, start.partons);
  visit(Key{"start", "form"}, start.form);
  visit(Key{"start", "A", -1e9, 1e9}, start.a);
  visit(Key{"start", "parameters", -1e9, 1e9}, start.parameters);
  visit(Key{"start", "valence_form"}, start.valence_form);
  visit(Key{"start", "pdf"}, start.pdf);
  visit(Key{"start", "hadron"}, start.hadron);
  visit(Key{"start", "factor", 1e-12, 1e12}, start.factor);
  visit(Key{"start", "table"}, start.table);
  visit(Key{"start", "table_x", 1e-15, 1}, start.table_x);
  visit(Key{"start", "table_kt2", 1e-12, 1e16}, start.table_kt2);
  visit(Key{"start", "table_values", 0, 1e100}, start.table_values);

  visit(Key{"grid", "preset"}, settings.grid.preset);
  visit(Key{"grid", "x_edges", 1e-12, 1}, settings.grid.x_edges);
  visit(Key{"grid", "kt2_edges", 1e-12, 1e16}, settings.grid.kt2_edges);
  visit(Key{"grid", "p", 0.25, 1e7}, settings.grid.p);

  visit(Key{"region", "x_min", 0, 1}, settings.region.x_min);
  visit(Key{"region", "x_max", 1e-12, 1}, settings.region.x_max);
  visit(Key{"region", "kt_min", 0, 1e8}, settings.region.kt_min);
  visit(Key{"region", "kt_max_over_p", 1e-6, 1e9}, settings.region.kt_max_over_p);
  visit(Key{"region", "p_max", 0.25, 1e9}, settings.region.p_max);

  visit(Key{"run", "chains", 1, static_cast<double>(kMaxChains)}, settings.run.chains);
  visit(Key{"run", "precision", 1e-5, 0.9}, settings.run.precision);
  visit(Key{"run", "seed", 0, 0x1p63}, settings.run.seed);
  visit(Key{"run", "backend"}, settings.run.backend);
  visit(Key{"run", "shard"}, settings.run.shard);
  visit(Key{"run", "method"}, settings.run.method);

  visit(Key{"dis", "m_light", 0.01, 10}, settings.dis.m_light);
  visit(Key{"dis", "m_charm", 0.1, 10}, settings.dis.m_charm);
  visit(Key{"dis", "m_bottom", 0.1, 100}, settings.dis.m_bottom);

  visit(Key{"fit", "data"}, settings.fit.data);
  visit(Key{"fit", "q2_min", 0, HUGE_VAL}, settings.fit.q2_min);
  visit(Key{"fit", "q2_max", 0, HUGE_VAL}, settings.fit.q2_max);
  visit(Key{"fit", "x_max", 1e-12, 1}, settings.fit.x_max);
  visit(Key{"fit", "free"}, settings.fit.free);
  visit(Key{"fit", "bounds", -HUGE_VAL, HUGE_VAL}, settings.fit.bounds);
  visit(Key{"fit", "starting_points", 1, 1000}, settings.fit.starting_points);
  visit(Key{"fit", "qt_max", 0, 1e4}, settings.fit.qt_max);
  visit(Key{"fit", "theory_error", 0, 10}, settings.fit.theory_error);

  auto& pairs = settings.drell_yan;
  visit(Key{"drell_yan", "sqrt_s", 1, 1e7}, pairs.sqrt_s);
  visit(Key{"drell_yan", "mass", 0.1, 1e7}, pairs.mass);
  visit(Key{"drell_yan", "rapidity", -HUGE_VAL, HUGE_VAL}, pairs.rapidity);
  visit(Key{"drell_yan", "lepton_pt", 0, 1e7}, pairs.lepton_pt);
  visit(Key{"drell_yan", "lepton_eta", -HUGE_VAL, HUGE_VAL}, pairs.lepton_eta);
  visit(Key{"drell_yan", "beams"}, pairs.beams);
}

}  // namespace ccfm
