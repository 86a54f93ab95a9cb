// A configuration as plain data. docs/configuration.md describes each key.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "ccfm/types.hpp"
#include "settings/options.hpp"

namespace ccfm {

enum class Form { kernel, standard, saturation, collinear, table };
enum class ValenceForm { collinear, kernel };
enum class Hadron { proton, antiproton };
enum class Preset { standard, updfevolv };
enum class BackendKind { automatic, cuda, cuda_host, cpu, reference };

constexpr std::uint64_t kMaxChains = 1'000'000'000'000'000;
constexpr double kMaxQ2 = 1000;  ///< GeV². Above it, Z exchange matters.
constexpr std::size_t kMaxTableValues = 250'000;
constexpr std::uint64_t kMaxShards = 1'000'000;

struct EvolutionSettings {
  Scheme scheme = Scheme::standard;
  double q0 = 2.2;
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

  [[nodiscard]] double input_scale() const { return start_scale.value_or(q0); }
  [[nodiscard]] double first_scale() const { return std::max(input_scale(), q0); }
  [[nodiscard]] double min_kt() const { return kt_cut.value_or(q0); }
};

constexpr bool is_valence(Parton parton) {
  return parton == Parton::u_valence || parton == Parton::d_valence;
}

struct StartSettings {
  std::vector<Parton> partons = {Parton::gluon};  ///< In the order of the enumeration.
  std::optional<Form> form;
  std::optional<Parameters> a;
  std::optional<ValenceForm> valence_form;
  std::string pdf = "builtin";
  Hadron hadron = Hadron::proton;
  double factor = 1;

  /// The file of form = "table". Once it is read, the lists hold its content, and it is unset.
  std::optional<std::string> table;
  std::optional<std::vector<double>> table_x, table_kt2;
  std::optional<std::vector<double>> table_values;  ///< [x][kt2]

  [[nodiscard]] bool has(Parton parton) const {
    return std::find(partons.begin(), partons.end(), parton) != partons.end();
  }
  [[nodiscard]] bool valence_only() const { return is_valence(partons.front()); }

  /// The form that `parton` starts from, with the defaults applied.
  [[nodiscard]] Form form_of(Parton parton) const {
    if (!is_valence(parton)) return form.value_or(Form::kernel);
    if (valence_form) return *valence_form == ValenceForm::kernel ? Form::kernel : Form::collinear;
    return valence_only() ? form.value_or(Form::collinear) : Form::collinear;
  }
};

struct GridSettings {
  std::optional<Preset> preset;
  std::optional<std::vector<double>> x_edges;
  std::optional<std::vector<double>> kt2_edges;
  std::optional<std::vector<double>> p;

  /// Whether the kt bins at the knee have finer ones inside. It is no key: only old files and fits lack them.
  bool inner_bins = true;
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

/// Part `index` of a run that is shared out among `count` jobs.
struct Shard {
  std::uint32_t index = 0;
  std::uint32_t count = 1;
  bool operator==(const Shard&) const = default;
};

struct RunSettings {
  std::optional<std::uint64_t> chains;
  std::optional<double> precision;
  std::uint64_t seed = 1;
  BackendKind backend = BackendKind::automatic;
  Shard shard;
};

/// What a fit can vary. A1 to A6 come first, and those of the evolution last.
enum class Variable {
  a1,
  a2,
  a3,
  a4,
  a5,
  a6,
  m_light,
  m_charm,
  m_bottom,
  intrinsic_kt2,
  q0,
  lambda_qcd,
  start_scale
};

struct Range {
  double low = 0;
  double high = 0;
  bool operator==(const Range&) const = default;
};

struct FitSettings {
  std::vector<std::string> data = {"hera"};
  double q2_min = 5;
  double q2_max = kMaxQ2;
  double x_max = 0.005;
  std::vector<Variable> free = {Variable::a1, Variable::a2, Variable::a3};  ///< In the enumeration's order.
  std::map<Variable, Range> bounds;
  bool operator==(const FitSettings&) const = default;
};

struct Settings {
  EvolutionSettings evolution;
  StartSettings start;
  GridSettings grid;
  RegionSettings region;
  RunSettings run;
  QuarkMasses dis;
  FitSettings fit;
};

}  // namespace ccfm
