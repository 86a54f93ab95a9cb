// What a scheme must say. Each is one file in src/schemes/, and nothing else asks which one it has.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "settings/cascade_layout.hpp"
#include "settings/fit_settings.hpp"

namespace ccfm {

class Checker;
class TableStore;
struct Cascade;
struct EvolutionSettings;
namespace kernels {
struct Physics;
}
namespace reference {
class Evolver;
}

enum class Preset { standard, updfevolv };

using Masses = std::array<double, 3>;  ///< Charm, bottom and top, in GeV.

/// The plain data of a scheme.
struct Conventions {
  std::string name;

  // Its defaults. Without one here, a key follows from the others.
  double q0 = 0;
  std::optional<double> start_scale{}, z_max{}, intrinsic_kt2{};
  std::vector<Parton> partons{};
  std::string form{};
  Preset preset = Preset::standard;
  FitSettings usual_fit{};

  /// Whether its species are the gluon and 12 flavours, and not sea and valence quarks.
  bool has_flavours = false;
  /// If so, q0 is also the lowest scale. Otherwise no structure is narrower than the start.
  bool has_kt_cut = false;
  bool has_fortran_bins = false;  ///< Whether its text grids hold bin averages, and not point values.
  double kernel_x = 1;            ///< Where the chains of form = "kernel" start.
  double form_factor = 1;         ///< On a start of the standard form.
  double gluon_factor = 1;        ///< The physical gluon and sea over the stored ones.
  double finest_tally_bin = 0;    ///< In ln x, next to x = 1.
};

/// Keys that have no effect if `holds`, and why.
struct IdleKeys {
  std::vector<std::string> keys;
  bool holds;
  const char* reason;
};

/// The QCD of an evolution, as the header of a set states it.
struct QcdSummary {
  std::string description;
  std::function<double(double mu)> alpha_s;
  int order = 0;  ///< 0 for leading order.
  int coupling_order = 0;
  int flavours = 0;  ///< At the highest scale.
  Masses masses{};
  double lambda = 0;  ///< For four flavours.
};

class Scheme : public Conventions {
 public:
  explicit Scheme(Conventions conventions) : Conventions(std::move(conventions)) {}
  virtual ~Scheme() = default;

  /// The first is the default.
  static std::vector<const Scheme*>& all();

  // Its keys.

  /// Why a key, such as "evolution.sea", means nothing here. Empty if the scheme has it.
  [[nodiscard]] virtual std::string refusal_of(const std::string& key) const = 0;
  virtual void check(const Checker& checker) const = 0;
  [[nodiscard]] virtual std::vector<IdleKeys> idle_keys(const Settings& settings) const = 0;
  virtual void fill_defaults(EvolutionSettings& evolution) const = 0;
  /// Gives keys the values that a file behind the start has for them.
  virtual void take_keys_of_start(Settings& /*settings*/) const {}

  // Its physics.

  [[nodiscard]] virtual QcdSummary summary(const Settings& settings) const = 0;
  /// The range of kt² in which the start gives way to emissions. It is empty if that needs no bins of its
  /// own.
  [[nodiscard]] virtual Range knee(const EvolutionSettings& evolution) const = 0;
  [[nodiscard]] virtual std::vector<CascadeLayout> cascades(const Settings& settings) const = 0;
  /// Adds what the scheme decides about the source: its shape in kt, and the folds that the sampler aims at.
  virtual void complete(Cascade& cascade, const Settings& settings) const = 0;
  /// The channels and the coupling of the shared step.
  virtual void tabulate(const Cascade& cascade, kernels::Physics& physics, TableStore& store) const = 0;
  [[nodiscard]] virtual std::unique_ptr<reference::Evolver> reference(const Cascade& cascade) const = 0;

  // Fits.

  [[nodiscard]] virtual std::vector<Parameter> parameters() const = 0;
  /// Throws if the settings cannot be fitted.
  virtual void prepare_fit(Settings& settings) const = 0;
  /// Keeps all of the bounds inside what the evolution allows. Those of a fixed parameter are its value.
  virtual void narrow_bounds(const Settings& /*settings*/, std::map<std::string, Range>& /*bounds*/) const {}
};

}  // namespace ccfm
