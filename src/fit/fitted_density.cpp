#include "fit/fitted_density.hpp"

#include <bit>

#include "convolution/species.hpp"

namespace ccfm {
namespace {

constexpr double kSmallStep = 0.01;  // Along an axis, in the parameters of the start.
constexpr double kLargestShift = 10;

/// For each species, a number in each bin.
using BinValues = std::map<Parton, std::vector<double>>;

/// Slices below the lowest scale give way to one there, since a density does not change up to it.
Settings with_legal_slices(Settings settings) {
  auto& p = settings.grid.p;
  const double lowest = settings.evolution.lowest_p();
  if (p && p->front() < lowest) {
    std::erase_if(*p, [&](double slice) { return slice < 1.002 * lowest; });
    p->insert(p->begin(), lowest);
  }
  return settings;
}

/// The members are folds, so every cascade must be a kernel.
Settings through_kernels(Settings settings) {
  settings.run.method = Method::automatic;
  for (const CascadeLayout& cascade : settings.cascades()) {
    if (!cascade.is_folded) settings.run.method = Method::fold;
  }
  return settings;
}

/// (a - b) over their mean. It stays bounded in bins that few chains reach.
double relative_difference(double a, double b) {
  return a != b ? 2 * (a - b) / std::copysign(std::abs(a) + std::abs(b), a + b) : 0;
}

/// To 12 bits, which is far finer than its noise, and halves a file.
float rounded(double shift) {
  return std::bit_cast<float>((std::bit_cast<std::uint32_t>(static_cast<float>(shift)) + 0x400U) & ~0x7FFU);
}

class DensityMaker {
 public:
  DensityMaker(const FitOutcome& outcome, const FitControl& control)
      : outcome_(outcome),
        control_(control),
        parameters_(outcome.settings),
        best_(parameters_.values_in(outcome.settings)),
        progress_{"evolving the density", 0, outcome.report.chi2, outcome.report.parameters},
        kernels_(control.hardware, [this] { return !control_.progress || control_.progress(progress_); }) {}

  ResultData make() {
    Settings settings = through_kernels(with_legal_slices(outcome_.settings));
    if (!settings.run.precision) settings.run.chains = settings.run.chains.value_or(kDefaultFitChains);
    RunOutcome run = kernels_.evolve(settings, control_.with_deviations);
    run.result.warnings = warnings_of(run);
    std::erase_if(run.result.warnings,
                  [&](const std::string& one) { return std::ranges::count(outcome_.warnings, one) > 0; });
    ResultData& result = run.result;
    if (run.agreement) {
      progress_.stage = run.agreement->text();
      if (control_.progress && !control_.progress(progress_)) throw FitInterrupted();
    }

    FitRecord record{outcome_.report, outcome_.data, {}, outcome_.axes};
    std::map<std::size_t, BinValues> slopes;
    for (const std::size_t k : parameters_.slow()) {
      const auto moves = [&](const Values& axis) { return axis[k] != 0; };
      if (parameters_[k].needs == Parameter::Needs::evolution && std::ranges::any_of(outcome_.axes, moves))
        slopes[k] = slopes_by(k, result);
    }
    if (!outcome_.axes.empty()) progress_.stage = "folding the members";
    for (const Values& axis : outcome_.axes) {
      for (const auto& [parton, shifts] : shift_of_start(result, axis)) {
        std::vector<float>& stored = record.hessian[parton];
        stored.reserve(outcome_.axes.size() * shifts.size());
        std::vector<double> sums = shifts;
        for (const auto& [k, own] : slopes) {
          const std::vector<double>& by_k = own.at(parton);
          for (std::size_t bin = 0; bin < sums.size(); ++bin) sums[bin] += axis[k] * by_k[bin];
        }
        for (const double sum : sums)
          stored.push_back(rounded(std::clamp(sum, -kLargestShift, kLargestShift)));
      }
    }
    result.fit = std::make_shared<const FitRecord>(std::move(record));
    return std::move(result);
  }

 private:
  /// The change in ln value that the fast parameters make along an axis, to first order.
  [[nodiscard]] BinValues shift_of_start(const ResultData& central, const Values& axis) {
    kernels_.poll();
    double largest = 1;  // Where an error is large, the step must still be small.
    for (const std::size_t k : parameters_.fast())
      largest = std::max(largest, std::abs(axis[k] / (parameters_[k].is_scale ? best_[k] : 1)));
    const double step = kSmallStep / largest;
    Values moved = best_;
    for (const std::size_t k : parameters_.fast())
      moved[k] = std::clamp(best_[k] + step * axis[k], parameters_[k].legal.low, parameters_[k].legal.high);
    StartSettings start = parameters_.settings_at(moved).start;
    if (central.cascades.front().layout.carries_factor) start.factor = 1;

    BinValues shifts;
    for (const Species& species : fold(central, start, {false, kernels_.threads(), false}).species) {
      const std::vector<double>& plain = central.at(species.parton).value;
      for (std::size_t bin = 0; bin < plain.size(); ++bin)
        shifts[species.parton].push_back(relative_difference(species.value[bin], plain[bin]) / step);
    }
    return shifts;
  }

  /// d ln value / d parameter, from a density on either side. Their step is far longer than the error, so
  /// that their noise counts for little.
  BinValues slopes_by(std::size_t k, const ResultData& central) {
    progress_.stage = "evolving the density's slope by " + parameters_[k].name;
    const Axes& axes = central.axes;
    const Stencil stencil(best_, {k}, parameters_.bounds(), parameters_[k].side_step, false);
    const std::array<Values, 2> ends = {stencil.places().front(), stencil.places().back()};
    std::array<BinValues, 2> sides;
    for (const int side : {0, 1}) {
      Settings settings = parameters_.settings_at(ends[side]);
      settings.grid.p = axes.p;
      settings.grid.inner = InnerGrid::none;
      settings.run = central.settings.run;
      settings.run.chains = central.chains() / 2 + 1;
      const ResultData result = kernels_.evolve(with_legal_slices(settings)).result;
      const std::size_t slice = axes.nkt() * axes.nx();
      const std::size_t dropped = axes.np() - result.axes.np();
      for (const Species& species : result.species) {
        for (std::size_t bin = 0; bin < axes.bins(); ++bin)
          sides[side][species.parton].push_back(
              species.value[bin < dropped * slice ? bin % slice : bin - dropped * slice]);
      }
    }
    const double distance = best_[k] * std::log(ends[1][k] / ends[0][k]);
    for (auto& [parton, values] : sides[1]) {
      for (std::size_t bin = 0; bin < values.size(); ++bin)
        values[bin] = relative_difference(values[bin], sides[0][parton][bin]) / distance;
    }
    return sides[1];
  }

  const FitOutcome& outcome_;
  const FitControl& control_;
  FreeParameters parameters_;
  Values best_;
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
