// A configuration as plain data. docs/configuration.md describes each key.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <numbers>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "ccfm/types.hpp"
#include "settings/chains.hpp"
#include "settings/flavours.hpp"
#include "settings/options.hpp"
#include "settings/start_form.hpp"
#include "util/listed.hpp"

namespace ccfm {

enum class ValenceForm { collinear, kernel };
enum class Hadron { proton, antiproton };
enum class Method { automatic, direct, fold };
enum class BackendKind { automatic, cuda, cuda_host, cpu, reference };

constexpr std::uint64_t kMaxChains = 1'000'000'000'000'000;
constexpr std::size_t kMaxTableValues = 250'000;
constexpr std::uint64_t kMaxShards = 1'000'000;

constexpr double kDynamicZMax = 0;  ///< Stands for z_max = "dynamic".

struct EvolutionSettings {
  const Scheme* scheme = Scheme::all().front();
  double q0 = scheme->q0;
  std::optional<double> start_scale;
  std::optional<double> lambda_qcd;
  std::optional<double> alpha_s;
  std::optional<double> alpha_s_scale;
  int coupling_loops = 2;
  std::optional<int> fixed_flavours;
  double coupling_scale_factor = 1;
  Ordering ordering = Ordering::angular;
  Splitting splitting = Splitting::full;
  HardScale hard_coupling_scale = HardScale::kt;
  SoftScale soft_coupling_scale = SoftScale::qt;
  NonSudakovForm non_sudakov = NonSudakovForm::full;
  Constraint constraint = Constraint::kms;
  ScaleRule scale_rule = ScaleRule::first_crossing;
  std::optional<double> kt_cut;
  std::optional<double> z_max;
  Sea sea = Sea::off;
  int sea_flavours = 3;
  std::optional<double> intrinsic_kt2;
  bool normalise = true;

  // For pb alone.
  std::optional<Order> order;
  std::optional<SoftScale> coupling_scale;
  std::optional<Masses> masses;

  bool q0_given = false;  ///< Otherwise it follows the scheme.

  [[nodiscard]] double input_scale() const { return start_scale.value_or(scheme->start_scale.value_or(q0)); }
  [[nodiscard]] double min_kt() const { return kt_cut.value_or(scheme->has_kt_cut ? q0 : 0); }

  /// Empty for 1 - q0/q.
  [[nodiscard]] std::optional<double> fixed_z_max() const {
    if (z_max == kDynamicZMax) return std::nullopt;
    return z_max ? z_max : scheme->z_max;
  }

  /// The scale at which the grid may begin.
  [[nodiscard]] double lowest_p() const { return scheme->has_kt_cut ? q0 : input_scale(); }
  /// Nothing branches below this scale, and the step measures momenta in it.
  [[nodiscard]] double unit() const { return fixed_z_max() ? lowest_p() : q0; }
  /// The scale from which chains evolve.
  [[nodiscard]] double first_scale() const { return std::max(input_scale(), unit()); }
  [[nodiscard]] Masses quark_masses() const { return masses.value_or(Masses{1.47, 4.5, 173}); }

  /// The squared width of the start in kt.
  [[nodiscard]] double start_kt2() const {
    return intrinsic_kt2.value_or(scheme->intrinsic_kt2.value_or(input_scale() * input_scale() / 2));
  }

  /// In the pb scheme. A quark is active from its mass on, apart from rounding in a set's keys.
  [[nodiscard]] int flavours_at(double mu) const {
    int active = 3;
    for (const double mass : quark_masses()) active += mass <= mu * (1 + 1e-6) ? 1 : 0;
    return fixed_flavours.value_or(active);
  }

  /// The scale at which the densities step as a flavour from 4 to 6 becomes active. Infinite if they do not.
  [[nodiscard]] double step_scale(int flavour) const {
    const bool steps = order == Order::nnlo && !fixed_flavours && flavour > flavours_at(first_scale());
    return steps ? quark_masses().at(flavour - 4) : HUGE_VAL;
  }
};

constexpr bool is_valence(Parton parton) {
  return parton == Parton::u_valence || parton == Parton::d_valence;
}

struct StartSettings {
  std::vector<Parton> partons = {Parton::gluon};  ///< In the order of the enumeration.
  std::optional<const StartForm*> form;
  std::optional<Parameters> a;
  std::map<std::string, double> parameters;
  std::optional<ValenceForm> valence_form;
  std::string pdf = "builtin";
  Hadron hadron = Hadron::proton;
  double factor = 1;

  /// The file of form = "table". Once it is read, the lists hold its content, and it is unset.
  std::optional<std::string> table;
  std::optional<std::vector<double>> table_x, table_kt2;
  std::optional<std::vector<double>> table_values;  ///< [x][kt2]

  bool partons_given = false;  ///< Otherwise they follow the scheme.
  const StartForm* usual_form = named<StartForm>(Scheme::all().front()->form);  ///< That of the scheme.

  [[nodiscard]] bool has(Parton parton) const {
    return std::find(partons.begin(), partons.end(), parton) != partons.end();
  }
  [[nodiscard]] bool valence_only() const { return is_valence(partons.front()); }

  /// The form that `parton` starts from, with the defaults applied.
  [[nodiscard]] const StartForm* form_of(Parton parton) const {
    if (!is_valence(parton)) return form.value_or(usual_form);
    if (!valence_form && valence_only() && form) return *form;
    return named<StartForm>(valence_form == ValenceForm::kernel ? "kernel" : "collinear");
  }

  /// The form of the first parton, which the key `form` stands for.
  [[nodiscard]] const StartForm* main_form() const { return form_of(partons.front()); }
};

/// What the finer grid inside a result's own resolves. Each holds all the bins and slices of those before it.
enum class InnerGrid {
  none,  ///< As in format version 1.
  knee,  ///< As in version 2.
  full,
};

struct GridSettings {
  std::optional<Preset> preset;
  std::optional<std::vector<double>> x_edges;
  std::optional<std::vector<double>> kt2_edges;
  std::optional<std::vector<double>> p;

  InnerGrid inner = InnerGrid::full;  ///< It is no key: only old files and the kernels of a fit have less.
};

/// The bins whose errors define the precision of a run, and which the sampler favours.
struct RegionSettings {
  double x_min = 1e-6;
  double x_max = 0.1;
  std::optional<double> kt_min;
  double kt_max_over_p = 1;
  double p_max = 1000;

  [[nodiscard]] double lowest_kt(const EvolutionSettings& evolution) const {
    return kt_min.value_or(std::max(evolution.q0, evolution.min_kt()));
  }
};

struct RunSettings {
  std::optional<std::uint64_t> chains;
  std::optional<double> precision;
  std::uint64_t seed = 1;
  BackendKind backend = BackendKind::automatic;
  Shard shard;
  Method method = Method::automatic;
};

/// The beams and cuts of a user's own spectra. A range has two numbers, or two for each table in turn.
struct DrellYanSettings {
  std::optional<double> sqrt_s;
  std::optional<std::vector<double>> mass, rapidity;
  std::optional<double> lepton_pt;
  std::optional<std::vector<double>> lepton_eta;
  std::optional<Beams> beams;
};

struct Settings {
  EvolutionSettings evolution;
  StartSettings start;
  GridSettings grid;
  RegionSettings region;
  RunSettings run;
  QuarkMasses dis;
  FitSettings fit;
  DrellYanSettings drell_yan{};
  std::set<std::string> given_fit_keys{};  ///< Such as "fit.data". The others follow the scheme.

  /// Changes the scheme, and with it the defaults of q0, of the start and of a fit.
  void set_scheme(const Scheme* scheme) {
    evolution.scheme = scheme;
    if (start.usual_form->name == scheme->form) return;  // The CCFM schemes share these.
    start.usual_form = named<StartForm>(scheme->form);
    if (!evolution.q0_given) evolution.q0 = scheme->q0;
    if (!start.partons_given) start.partons = scheme->partons;
    const auto follow = [&](const char* key, auto FitSettings::*field) {
      if (!given_fit_keys.contains(key)) fit.*field = scheme->usual_fit.*field;
    };
    follow("fit.data", &FitSettings::data);
    follow("fit.q2_min", &FitSettings::q2_min);
    follow("fit.q2_max", &FitSettings::q2_max);
    follow("fit.x_max", &FitSettings::x_max);
    follow("fit.free", &FitSettings::free);
  }

  [[nodiscard]] std::vector<CascadeLayout> cascades() const { return evolution.scheme->cascades(*this); }
};

}  // namespace ccfm
