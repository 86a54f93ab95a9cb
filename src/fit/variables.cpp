#include "fit/variables.hpp"

#include <cmath>

#include "config/validate.hpp"
#include "physics/coupling.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

/// What the keys allow, and the bounds that a fit takes unless it is given others.
struct Limits {
  Range legal, usual;
};

Limits limits_of(Variable variable) {
  switch (variable) {
    case Variable::a1:
      return {{1e-9, 1e9}, {1e-9, 1e9}};
    case Variable::a2:
      return {{-20, 2}, {-20, 2}};
    case Variable::a3:
      return {{0, 100}, {0, 100}};
    case Variable::m_light:
      return {{0.01, 10}, {0.01, 1}};
    case Variable::m_charm:
      return {{0.1, 10}, {0.5, 3}};
    case Variable::m_bottom:
      return {{0.1, 100}, {2, 10}};
    case Variable::intrinsic_kt2:
      return {{1e-6, 1e6}, {0.01, 100}};
    case Variable::q0:
      return {{0.25, 500}, {1, 10}};
    case Variable::lambda_qcd:
      return {{0.001, 1}, {0.02, 0.5}};
    case Variable::start_scale:
      return {{0.01, 1e4}, {0.2, 20}};
    default:
      return {{-1e9, 1e9}, {-1e9, 1e9}};
  }
}

bool is_free(const Settings& settings, Variable variable) {
  return std::count(settings.fit.free.begin(), settings.fit.free.end(), variable) > 0;
}

/// q0 must stay at least 2 Lambda over coupling_scale_factor, anywhere inside the bounds.
void keep_q0_from_lambda(const Settings& settings, const Values& first, Bounds& bounds) {
  const double ratio = 2.000001 / settings.evolution.coupling_scale_factor;
  double& q0 = bounds[Variable::q0].low;
  double& lambda = bounds[Variable::lambda_qcd].high;
  const auto yields = [&](Variable variable) {
    return is_free(settings, variable) && !settings.fit.bounds.contains(variable);
  };
  if (yields(Variable::lambda_qcd))
    lambda = std::max(first[Variable::lambda_qcd], std::min(lambda, q0 / ratio));
  if (yields(Variable::q0) || !is_free(settings, Variable::lambda_qcd))
    q0 = std::min(first[Variable::q0], std::max(q0, lambda * ratio));
  if (!is_free(settings, Variable::q0))
    lambda = std::max(first[Variable::lambda_qcd], std::min(lambda, q0 / ratio));
  if (q0 * (1 + 1e-6) < lambda * ratio) {
    reject(
        "fit.bounds: q0 may fall to {} and lambda_qcd rise to {}, but q0 must stay at least {:.4g} times "
        "lambda_qcd; narrow one of them",
        q0, lambda, ratio);
  }
}

}  // namespace

Settings prepared_for_fit(Settings settings) {
  if (settings.evolution.pb())
    reject(R"(evolution.scheme: a fit is for the CCFM schemes, and not for scheme = "pb")");
  validate(settings);
  StartSettings& start = settings.start;
  const Form form = start.form_of(start.partons.front());
  if (start.valence_only()) reject("start.parton: a fit is of the gluon; the valence quarks come with it");
  if (form != Form::kernel && form != Form::standard)
    reject(R"(start.form: "{}" cannot be fitted, since its x and kt do not factorise; use "standard")",
           name_of(form));
  if (settings.run.shard.count > 1) reject("run.shard: a fit cannot be sharded");
  if (is_free(settings, Variable::intrinsic_kt2) && settings.evolution.scheme != Scheme::standard)
    reject(
        R"(fit.free: intrinsic_kt2 needs scheme = "standard"; with scheme = "updfevolv", free start_scale, which sets the width)");
  if (is_free(settings, Variable::lambda_qcd) && settings.evolution.alpha_s)
    reject("fit.free: lambda_qcd cannot be free while evolution.alpha_s is set");
  if (!start.a) {
    if (!is_free(settings, Variable::a1))
      reject(R"(A1 is not free, so [start] must give it: set form = "standard" and A)");
    start.a = {1, 0.15, 8, 0, 0, 0};
    for (const auto& [variable, range] : settings.fit.bounds) {
      const auto i = static_cast<std::size_t>(variable);
      if (!is_slow(variable)) start.a->at(i) = std::clamp(start.a->at(i), range.low, range.high);
    }
  }
  start.form = Form::standard;
  start.valence_form.reset();
  std::erase_if(start.partons, is_valence);
  start.partons.insert(start.partons.end(), {Parton::u_valence, Parton::d_valence});
  return settings;
}

Values values_of(const Settings& settings) {
  const auto& evolution = settings.evolution;
  const Parameters a = settings.start.a.value();
  return {{a[0], a[1], a[2], a[3], a[4], a[5], settings.dis.m_light, settings.dis.m_charm,
           settings.dis.m_bottom, evolution.intrinsic_kt2.value_or(std::pow(evolution.input_scale(), 2) / 2),
           evolution.q0, lambda_of(evolution).value(), evolution.input_scale()}};
}

Settings with_values(Settings settings, const Values& values) {
  for (const Variable variable : settings.fit.free) {
    const double value = values[variable];
    if (!is_slow(variable)) settings.start.a.value()[static_cast<std::size_t>(variable)] = value;
    if (variable == Variable::m_light) settings.dis.m_light = value;
    if (variable == Variable::m_charm) settings.dis.m_charm = value;
    if (variable == Variable::m_bottom) settings.dis.m_bottom = value;
    if (variable == Variable::intrinsic_kt2) settings.evolution.intrinsic_kt2 = value;
    if (variable == Variable::q0) settings.evolution.q0 = value;
    if (variable == Variable::lambda_qcd) settings.evolution.lambda_qcd = value;
    if (variable == Variable::start_scale) settings.evolution.start_scale = value;
  }
  return settings;
}

Bounds bounds_of(const Settings& settings) {
  const Values first = values_of(settings);
  Bounds bounds;
  for (std::size_t i = 0; i < kVariables; ++i) bounds.all[i] = {first.all[i], first.all[i]};
  for (const Variable variable : settings.fit.free) {
    const auto [legal, usual] = limits_of(variable);
    const auto given = settings.fit.bounds.find(variable);
    const Range wanted = given != settings.fit.bounds.end() ? given->second
                                                            : Range{std::min(usual.low, first[variable]),
                                                                    std::max(usual.high, first[variable])};
    const Range range =
        bounds[variable] = {std::max(wanted.low, legal.low), std::min(wanted.high, legal.high)};
    if (first[variable] < range.low || first[variable] > range.high || range.low >= range.high) {
      reject(
          "fit.bounds: {} starts at {:.6g}, and its bounds are {:.6g} to {:.6g}; give it a first value "
          "between them",
          name_of(variable), first[variable], range.low, range.high);
    }
  }
  keep_q0_from_lambda(settings, first, bounds);
  return bounds;
}

}  // namespace ccfm
