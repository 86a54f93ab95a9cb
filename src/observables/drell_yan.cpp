// Spectra of lepton pairs in qT, in a fit. They determine intrinsic_kt2, which only widens a spectrum, so one
// evolution from a narrow start serves all of its values.
#include "config/toml_writer.hpp"
#include "data/spectra.hpp"
#include "drell_yan/phase_space.hpp"
#include "drell_yan/spectrum.hpp"
#include "observables/observable.hpp"

namespace ccfm {
namespace {

constexpr const char* kWidthName = "intrinsic_kt2";
constexpr Range kLegalWidth{0.01, 100};

class SpectraTheory {
 public:
  SpectraTheory(std::span<const DataSet> sets, KernelSource& kernels) : sets_(sets), kernels_(kernels) {
    std::vector<PairSelection> selections;
    for (const DataSet& set : sets) {
      const Range x = x_range_of(selections.emplace_back(measured_pairs(set).pairs));
      x_ = {std::min(x_.low, x.low), std::max(x_.high, x.high)};
    }
    masses_ = masses_of(selections);
  }

  Sample operator()(const Settings& settings) {
    const Settings narrow = aimed(settings);
    const double widening = settings.evolution.start_kt2() - narrow.evolution.start_kt2();
    if (std::string wanted = to_toml(narrow); wanted != evolved_) {
      evolve(narrow, widening);
      evolved_ = std::move(wanted);
    }
    std::vector<double> values;
    std::vector<Errors> errors;
    for (std::size_t i = 0; i < sets_.size(); ++i) {
      for (const double value : spectra_[i].values(widening))
        values.push_back(measured_pairs(sets_[i]).both_signs ? 2 * value : value);
      errors.insert(errors.end(), spectra_[i].errors().begin(), spectra_[i].errors().end());
    }
    return [values, errors](LeftOut left_out) -> Predictor {
      std::vector<double> others = values;
      for (std::size_t i = 0; left_out && i < values.size(); ++i) {
        for (std::size_t batch = *left_out; batch < kBatches; batch += kGroups)
          others[i] -= values[i] * errors[i].deviations[batch] * kGroups / (kGroups - 1);
      }
      return [others](std::span<const Settings> starts) { return std::vector(starts.size(), others); };
    };
  }

 private:
  /// The narrow start, with the grid and the region that the data need.
  [[nodiscard]] Settings aimed(Settings settings) const {
    const double start = settings.evolution.input_scale();
    if (masses_.low < start)
      reject("{}: its masses begin at {} GeV, below start_scale = {:.4g}", sets_.front().file, masses_.low,
             start);
    const double width = std::min(settings.evolution.start_kt2(), kLegalWidth.low) / 2;
    settings.evolution.intrinsic_kt2 = width;
    const auto steps = [](double first, double last, double step) {
      std::vector values = {first};
      while (values.back() < last || values.size() < 5) values.push_back(values.back() * std::exp(step));
      return values;
    };
    std::vector<double> x_edges = preset_axes(Preset::standard, start).x_edges;
    std::erase_if(x_edges, [&](double edge) { return edge < std::min(x_.low / 4, 0.01); });
    settings.grid = {Preset::standard, x_edges,
                     steps(width / 50, std::pow(std::max(6 * masses_.high, 60.0), 2), 0.35),
                     steps(std::max(masses_.low / 1.25, start), 1.25 * masses_.high, 0.15), InnerGrid::none};
    settings.region = {x_.low / 1.5, std::clamp(x_.high, 3 * x_.low, 0.3 + x_.low), 0.5, 0.3,
                       1.25 * masses_.high};
    settings.run.precision.reset();
    return settings;
  }

  void evolve(const Settings& narrow, double widening) {
    const ResultData result = kernels_.evolve(narrow, true).result;
    const Beam beam(result, masses_, kernels_.threads());
    spectra_.clear();
    for (const DataSet& set : sets_) {
      kernels_.poll();
      spectra_.emplace_back(beam, measured_pairs(set).pairs, bins_of(set),
                            QtSpectrum::Options{kernels_.threads(), true, widening});
    }
  }

  std::span<const DataSet> sets_;
  KernelSource& kernels_;
  Range masses_;
  Range x_{1, 0};
  std::string evolved_;  ///< The settings of the spectra.
  std::vector<QtSpectrum> spectra_;
};

class DrellYanSpectra final : public ObservableModel {
 public:
  [[nodiscard]] bool serves(const Scheme& scheme) const override { return scheme.has_flavours; }
  [[nodiscard]] bool predicts(const std::string& quantity) const override { return quantity == kQtSpectrum; }

  [[nodiscard]] std::vector<Parameter> parameters() const override {
    return {{kWidthName,
             Parameter::Needs::evolution,
             kLegalWidth,
             {kLegalWidth.low, 25},
             [](const Settings& at) { return at.evolution.start_kt2(); },
             [](Settings& at, double value) { at.evolution.intrinsic_kt2 = value; },
             false,
             0.4}};
  }

  [[nodiscard]] bool passes_cuts(const Settings& settings, const Measurement& point) const override {
    return point.kinematics[1] <= settings.fit.qt_max * (1 + 1e-9);
  }

  [[nodiscard]] std::string cuts_text(const Settings& settings) const override {
    return fmt::format("ends at or below qt_max = {}", settings.fit.qt_max);
  }

  [[nodiscard]] Theory theory(const Settings& settings, std::span<const DataSet> sets,
                              KernelSource& kernels) const override {
    for (const std::string& name : settings.fit.free) {
      if (name != kWidthName)
        reject(R"(fit.free: spectra in qT determine {} alone, and not {}; add "hera" to fit.data)",
               kWidthName, name);
    }
    return SpectraTheory(sets, kernels);
  }
};

}  // namespace

const ObservableModel& drell_yan_spectra() {
  static const DrellYanSpectra observable;
  return observable;
}

}  // namespace ccfm
