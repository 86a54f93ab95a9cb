#include "fit/fitted_density.hpp"

#include "results/precision.hpp"
#include "results/sample_size.hpp"
#include "settings/names.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

constexpr double kSideStep = 0.2;    // In the logarithm of a parameter of the evolution.
constexpr double kSmallStep = 0.01;  // Along an axis, in A1 ... A6.
constexpr double kLargestShift = 10;

/// For each species, a number in each bin.
using BinValues = std::map<Parton, std::vector<double>>;

/// Slices below q0 give way to one at q0, since a density does not change up to there.
Settings with_legal_slices(Settings settings) {
  auto& p = settings.grid.p;
  const double q0 = settings.evolution.q0;
  if (p && p->front() < q0) {
    std::erase_if(*p, [&](double slice) { return slice < 1.002 * q0; });
    p->insert(p->begin(), q0);
  }
  return settings;
}

std::vector<Species> fold_gluon(const KernelMoments& kernel, const Settings& settings) {
  const Parameters a = settings.start.a.value();
  const double factor = settings.start.factor * form_factor(settings.evolution.scheme);
  return fold(kernel, [&](double x) { return factor * standard_form(a, x); });
}

/// (a - b) over their mean. It stays bounded in bins that few chains reach.
double relative_difference(double a, double b) { return a + b > 0 ? 2 * (a - b) / (a + b) : 0; }

class DensityMaker {
 public:
  DensityMaker(const FitOutcome& outcome, const FitControl& control)
      : outcome_(outcome),
        control_(control),
        settings_(with_legal_slices(outcome.settings)),
        progress_{"evolving the density", 0, outcome.report.chi2, outcome.report.parameters},
        kernels_(control.hardware, [this] { return !control_.progress || control_.progress(progress_); }) {
    if (!settings_.run.precision) settings_.run.chains = settings_.run.chains.value_or(kDefaultFitChains);
  }

  ResultData make() {
    KernelMoments gluon;
    ResultData result = density(settings_, gluon);
    if (settings_.run.precision) refine(result, gluon);
    settings_.run = result.settings.run;
    FitRecord record{outcome_.report, {}};
    std::vector<BinValues> shifts(outcome_.axes.size());
    parallel_for(shifts.size(), std::min<std::size_t>(kernels_.threads(), 4),
                 [&](std::size_t i, std::size_t /*worker*/) {
                   kernels_.poll();
                   shifts[i] = shift_of_start(result, gluon, outcome_.axes[i]);
                 });
    gluon = {};
    for (const Variable variable : settings_.fit.free) {
      const auto moves = [&](const Values& axis) { return axis[variable] != 0; };
      if (!needs_kernel(variable) || std::none_of(outcome_.axes.begin(), outcome_.axes.end(), moves))
        continue;
      for (const auto& [parton, slopes] : slopes_by(variable, result.axes)) {
        for (std::size_t i = 0; i < shifts.size(); ++i) {
          for (std::size_t bin = 0; bin < slopes.size(); ++bin)
            shifts[i][parton][bin] += outcome_.axes[i][variable] * slopes[bin];
        }
      }
    }
    for (const BinValues& member : shifts) {
      for (const auto& [parton, values] : member) {
        for (const double shift : values)
          record.hessian[parton].push_back(
              static_cast<float>(std::clamp(shift, -kLargestShift, kLargestShift)));
      }
    }
    result.fit = std::make_shared<const FitRecord>(std::move(record));
    return result;
  }

 private:
  ResultData density(const Settings& settings, KernelMoments& gluon) {
    ResultData result = gluon_density(settings, gluon);
    add_valence(result, valence_chains(result.chains()));
    return result;
  }

  ResultData gluon_density(const Settings& settings, KernelMoments& gluon) {
    ResultData result;
    {
      const RunOutcome run = kernels_.evolve_kernel(settings, false);
      result = folded_header(run.result);
      result.warnings = sample_size_warnings(run.result);
      gluon = kernel_moments(run.result, Parton::gluon);
    }
    result.settings.start = settings.start;
    result.species = fold_gluon(gluon, settings);
    return result;
  }

  /// Replaces any that are there.
  void add_valence(ResultData& result, std::uint64_t chains) {
    std::erase_if(result.species, [](const Species& one) { return is_valence(one.parton); });
    Settings quarks = result.settings;
    quarks.run.chains = chains;
    const KernelMoments kernel = kernels_.moments(quarks, true);
    for (const auto& species : cascade_species(result.settings)) {
      if (!is_valence(species.front())) continue;
      kernels_.poll();
      const Cascade start = make_cascade(result.settings, species);
      result.species.push_back(std::move(fold(kernel, start.x_density, start.conserved).front()));
      result.species.back().parton = species.front();
    }
  }

  /// The gluon's kernel has reached the precision, or the limit on chains. The density is what was asked for,
  /// so a kernel is evolved again, with more chains, while its fold falls short.
  void refine(ResultData& result, KernelMoments& gluon) {
    constexpr int kRounds = 3;
    constexpr double kMostGrowth = 8;
    const double wanted = settings_.run.precision.value();
    const auto limit = static_cast<double>(settings_.run.chains.value_or(kMaxChains));
    const std::vector<std::size_t> bins = region_bins(result.settings, result.axes);
    const auto grown = [&](std::uint64_t chains, bool valence) {
      double error = 0;
      for (const Species& one : result.species)
        error = std::max(error, is_valence(one.parton) == valence ? precision_of(one, bins).error : 0);
      const double growth = error > wanted ? std::min(1.15 * std::pow(error / wanted, 2), kMostGrowth) : 1;
      return std::max(chains,
                      static_cast<std::uint64_t>(std::min(growth * static_cast<double>(chains), limit)));
    };
    std::uint64_t quarks = valence_chains(result.chains());
    for (int round = 0; round < kRounds; ++round) {
      const std::uint64_t more_quarks = grown(quarks, true);
      Settings longer = settings_;
      longer.run.precision.reset();
      longer.run.chains = grown(result.chains(), false);
      const bool more_gluons = longer.run.chains > result.chains();
      if (more_gluons) result = gluon_density(longer, gluon);
      if (more_gluons || more_quarks > quarks) add_valence(result, quarks = more_quarks);
    }
    if (const double reached = precision_of(result, bins).error; reached > wanted) {
      result.warnings.push_back(
          fmt::format("the density has a precision of {:.3g}, and not the {} that was asked for; allow more "
                      "chains, or narrow [region]",
                      reached, wanted));
    }
  }

  /// The change in ln value that A1 ... A6 make along an axis, to first order.
  [[nodiscard]] BinValues shift_of_start(const ResultData& central, const KernelMoments& gluon,
                                         const Values& axis) const {
    BinValues shifts;
    for (const Species& species : central.species) shifts[species.parton].resize(central.axes.bins());
    Settings moved = settings_;
    Parameters& a = moved.start.a.value();
    // Where an error is larger than its parameter, the step must not be.
    const double step = kSmallStep / std::max({1.0, std::abs(axis.all[0] / a[0]), std::abs(axis.all[1]),
                                               std::abs(axis.all[2]) / 10});
    for (std::size_t k = 0; k < a.size(); ++k) a[k] += step * axis.all[k];
    a[2] = std::max(a[2], 0.0);
    for (const Species& species : fold_gluon(gluon, moved)) {
      const std::vector<double>& plain = central.at(species.parton).value;
      for (std::size_t bin = 0; bin < plain.size(); ++bin)
        shifts[species.parton][bin] = relative_difference(species.value[bin], plain[bin]) / step;
    }
    return shifts;
  }

  /// d ln value / d variable, from a density on either side. Their step is far longer than the error, so that
  /// their noise counts for little.
  BinValues slopes_by(Variable variable, const Axes& axes) {
    progress_.stage = "evolving the density's slope by " + name_of(variable);
    const Values best = values_of(settings_);
    const Stencil stencil(best, {variable}, bounds_of(settings_), kSideStep, false);
    const std::array<Values, 2> ends = {stencil.places().front(), stencil.places().back()};
    std::array<BinValues, 2> sides;
    for (const int side : {0, 1}) {
      Settings settings = with_values(settings_, ends[side]);
      settings.grid.p = axes.p;
      settings.run.chains = settings_.run.chains.value() / 2;
      KernelMoments gluon;
      const ResultData result = density(with_legal_slices(settings), gluon);
      const std::size_t slice = axes.nkt() * axes.nx();
      const std::size_t dropped = axes.np() - result.axes.np();
      for (const Species& species : result.species) {
        for (std::size_t bin = 0; bin < axes.bins(); ++bin)
          sides[side][species.parton].push_back(
              species.value[bin < dropped * slice ? bin % slice : bin - dropped * slice]);
      }
    }
    const double distance = best[variable] * std::log(ends[1][variable] / ends[0][variable]);
    for (auto& [parton, values] : sides[1]) {
      for (std::size_t bin = 0; bin < values.size(); ++bin)
        values[bin] = relative_difference(values[bin], sides[0][parton][bin]) / distance;
    }
    return sides[1];
  }

  const FitOutcome& outcome_;
  const FitControl& control_;
  Settings settings_;
  FitProgress progress_;
  KernelSource kernels_;
};

}  // namespace

std::optional<ResultData> fitted_density(const FitOutcome& outcome, const FitControl& control) {
  if (outcome.report.status == FitStatus::interrupted) return std::nullopt;
  try {
    return DensityMaker(outcome, control).make();
  } catch (const FitInterrupted&) {
    return std::nullopt;
  }
}

}  // namespace ccfm
