// Structure functions by kt-factorisation, in a fit. src/dis/ has the quark box.
#include "config/toml_writer.hpp"
#include "dis/box_rule.hpp"
#include "observables/dis_data.hpp"
#include "physics/coupling.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

constexpr double kLnKt2Step = 0.4;

/// Valence quarks are a twentieth of F2 at small x, and need fewer chains.
constexpr std::uint64_t valence_chains(std::uint64_t gluon_chains) { return gluon_chains / 5 + 1; }

/// From the start up. They are closest where the first branchings set in.
std::vector<double> slices_between(double first, double last) {
  std::vector<double> slices;
  for (double t = 0; slices.size() < 4 || slices.back() < last; t += std::min(0.07 + 0.16 * t, 0.4))
    slices.push_back(first * std::exp(t));
  return slices;
}

class KtTheory {
 public:
  KtTheory(const Settings& settings, std::span<const DataSet> sets, KernelSource& kernels)
      : kernels_(kernels), x_min_(lowest_x(sets, make_axes(settings).x_edges.front())), basis_(x_min_) {
    for (const DataSet& set : sets) {
      const auto observable = from_name<Observable>(set.quantity, set.file);
      for (const Measurement& measurement : set.points) {
        const DisPoint point = dis_point(measurement);
        const Polarised mixture = mixture_of(observable, point.y);
        targets_[BoxKey(observable, point)].push_back({point.x, {mixture.t, mixture.l}, points_++});
        q2_max_ = std::max(q2_max_, point.q2);
        s_max_ = std::max(s_max_, point.q2 / point.x);
      }
    }
    for (kt2_edges_ = {1e-3}; kt2_edges_.back() < std::max(s_max_, 1.0);)
      kt2_edges_.push_back(kt2_edges_.back() * std::exp(kLnKt2Step));
  }

  Sample operator()(const Settings& settings) {
    if (const std::string wanted = to_toml({settings.evolution, {}, settings.grid, {}, settings.run, {}, {}});
        wanted != evolved_) {
      gluon_ = kernels_.kernel(aimed(settings, false), Parton::gluon);
      valence_ = kernels_.kernel(aimed(settings, true), Parton::u_valence);
      evolved_ = wanted;
    }
    const std::vector partons = {Parton::gluon, Parton::u_valence, Parton::d_valence};
    const SampledStart start = sample_start(settings, partons, 1, ignore_warning);
    const auto gluon =
        std::make_shared<const Response>(response(gluon_, start, Parton::gluon, boxes(settings)));

    std::vector<PerGroup> valence(points_);
    for (const auto& [quark, own] :
         starts_of(settings, {partons.begin() + 1, partons.end()}, ignore_warning)) {
      const auto values =
          response(valence_, start, quark, direct(settings.evolution, quark)).by_group(own.x_density);
      for (std::size_t i = 0; i < points_; ++i)
        std::transform(values[i].begin(), values[i].end(), valence[i].begin(), valence[i].begin(),
                       std::plus());
    }

    return [gluon, valence](LeftOut left_out) -> Predictor {
      return [from_gluon = gluon->without(left_out), valence, left_out](std::span<const Settings> starts) {
        std::vector<std::vector<double>> all;
        for (const Settings& at : starts) {
          auto& values = all.emplace_back(
              from_gluon(starts_of(at, {Parton::gluon}, ignore_warning).at(Parton::gluon).x_density));
          for (std::size_t i = 0; i < values.size(); ++i) values[i] += mean_of(valence[i], left_out);
        }
        return all;
      };
    };
  }

 private:
  /// The grid and the region that the data need.
  [[nodiscard]] Settings aimed(Settings settings, bool valence) const {
    const Axes own = make_axes(settings);
    const double first = settings.evolution.first_scale();
    std::vector<double> slices = slices_between(first, std::sqrt(valence ? q2_max_ : s_max_));
    // The box falls as z, so little comes from p far above Q, or from a gluon whose x is near the data's own.
    settings.region = {std::min(10 * x_min_, 0.05), 1, 0.5 * settings.evolution.q0, 0.5,
                       2 * std::max(std::sqrt(q2_max_), first)};
    // With this rule, the highest slice is part of the physics. So is the lowest x, through the
    // normalisation.
    if (settings.evolution.scale_rule == ScaleRule::last_emission) {
      std::erase_if(slices, [&](double p) { return p > own.p.back() / 1.01; });
      slices.push_back(own.p.back());
      if (slices.size() < 4 || s_max_ > std::pow(own.p.back(), 2))
        reject("grid.p: with last-emission, the data need the grid to reach p = {:.4g}", std::sqrt(s_max_));
    }
    settings.grid = {Preset::standard, std::vector{own.x_edges.front(), 1.0},
                     valence ? std::vector{1.0, 100.0} : kt2_edges_, slices, InnerGrid::none};
    if (valence) settings.run.chains = valence_chains(settings.run.chains.value());
    return settings;
  }

  Response response(const KernelMoments& kernel, const SampledStart& start, Parton parton,
                    const std::vector<Functional>& functionals) {
    return {kernel, normalisation_of(kernel, start, parton),          functionals, points_,
            basis_, {kernels_.threads(), [this] { kernels_.poll(); }}};
  }

  void make_rules(const QuarkMasses& masses) {
    const std::vector<std::pair<BoxKey, std::vector<Target>>> listed(targets_.begin(), targets_.end());
    rules_.resize(listed.size());
    parallel_for(listed.size(), kernels_.threads(), [&](std::size_t i, std::size_t /*worker*/) {
      kernels_.poll();
      double x_min = 1;
      for (const Target& target : listed[i].second) x_min = std::min(x_min, target.x);
      rules_[i] = box_rule(listed[i].first, x_min, masses, kt2_edges_);
    });
    masses_ = masses;
  }

  /// The photon meets the gluon through the box. The components are the two polarisations.
  std::vector<Functional> boxes(const Settings& settings) {
    if (masses_ != settings.dis) make_rules(settings.dis);
    const EvolutionSettings& evolution = settings.evolution;
    const Coupling coupling(evolution);
    const double factor =
        settings.start.factor * physical_factor(evolution.scheme, Parton::gluon) * std::numbers::pi / kCa;
    std::vector<Functional> functionals;
    for (const auto& [key, targets] : targets_) {
      const std::vector<BoxNode>& rule = rules_[functionals.size()];
      Functional& functional = functionals.emplace_back(Functional{{}, targets});
      for (const BoxNode& node : rule) {
        Probe& probe =
            functional.probes.emplace_back(Probe{node.z, gluon_scale(evolution, key.q2, node.z), {{}, {}}});
        const double strength = factor * coupling.alpha_bar(probe.p);
        for (const Polarised& row : node.rows) {
          probe.weights[0].push_back(strength * row.t);
          probe.weights[1].push_back(strength * row.l);
        }
      }
    }
    return functionals;
  }

  /// It meets a valence quark itself: at z = 1, over all kt, and only if it is transverse.
  [[nodiscard]] std::vector<Functional> direct(const EvolutionSettings& evolution, Parton quark) const {
    std::vector<Functional> functionals;
    for (const auto& [key, targets] : targets_) {
      const Probe probe{1,
                        gluon_scale(evolution, key.q2, 1),
                        {std::vector(valence_.axes.rows(), squared_charge(quark)), {}}};
      if (key.flavours == Flavours::all) functionals.push_back({{probe}, targets});
    }
    return functionals;
  }

  KernelSource& kernels_;
  std::map<BoxKey, std::vector<Target>> targets_;
  std::size_t points_ = 0;
  double x_min_;
  double q2_max_ = 0;
  double s_max_ = 0;  ///< The largest Q²/x.
  NodeBasis basis_;
  std::vector<double> kt2_edges_;

  std::optional<QuarkMasses> masses_;
  std::vector<std::vector<BoxNode>> rules_;  ///< For those masses, in the order of the targets.
  std::string evolved_;                      ///< The settings of the two kernels.
  KernelMoments gluon_, valence_;
};

class KtFactorisation final : public DisModel {
 public:
  [[nodiscard]] bool serves(const Scheme& scheme) const override { return !scheme.has_flavours; }

  [[nodiscard]] bool predicts(const std::string& quantity) const override {
    const Names known = names(Observable{});
    return std::find(known.begin(), known.end(), quantity) != known.end();
  }

  [[nodiscard]] std::vector<Parameter> parameters() const override {
    const auto mass = [](const char* name, double QuarkMasses::*field, Range legal, Range usual) {
      return Parameter{name,
                       Parameter::Needs::coefficients,
                       legal,
                       usual,
                       [field](const Settings& at) { return at.dis.*field; },
                       [field](Settings& at, double value) { at.dis.*field = value; }};
    };
    return {mass("m_light", &QuarkMasses::m_light, {0.01, 10}, {0.01, 1}),
            mass("m_charm", &QuarkMasses::m_charm, {0.1, 10}, {0.5, 3}),
            mass("m_bottom", &QuarkMasses::m_bottom, {0.1, 100}, {2, 10})};
  }

  [[nodiscard]] Theory theory(const Settings& settings, std::span<const DataSet> sets,
                              KernelSource& kernels) const override {
    return KtTheory(settings, sets, kernels);
  }
};

}  // namespace

const ObservableModel& dis_by_kt_factorisation() {
  static const KtFactorisation observable;
  return observable;
}

}  // namespace ccfm
