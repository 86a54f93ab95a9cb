#include "fit/search.hpp"

#include "fit/data.hpp"
#include "settings/names.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

/// A run of local models, each around the minimum of the last.
struct Stage {
  const char* name;
  double step;   ///< Of the stencil, in the logarithms.
  double reach;  ///< How many steps from its centre a model is trusted.
  bool pairs;
  std::uint64_t thinning;  ///< Of the chains.
  int rounds;
};

constexpr Stage kTravel{"searching", 0.35, 2, false, 5, 12};
constexpr Stage kSettle{"refining", 0.2, 1.5, true, 2, 4};
constexpr std::uint64_t kLeastChains = 10'000;
constexpr double kNegligibleGain = 1;

/// The theory, sampled on a stencil.
struct Survey {
  Stencil stencil;
  std::vector<Sample> samples;
};

struct Noise {
  Values values;
  double chi2 = 0;
};

std::string listed(const std::vector<Variable>& variables) {
  Names items;
  for (const Variable variable : variables) items.push_back(name_of(variable));
  return join(items);
}

class Search {
 public:
  Search(const Settings& settings, std::vector<DataSet> data, const FitControl& control)
      : settings_(settings),
        control_(control),
        free_(settings.fit.free),
        bounds_(bounds_of(settings)),
        chains_(settings.run.chains.value_or(kDefaultFitChains)),
        chi2_(std::move(data)),
        kernels_(control.hardware, [this] { return tell(); }),
        theory_(settings, chi2_.sets(), kernels_),
        best_{values_of(settings), 0, false, {}} {
    for (const Variable variable : free_) (is_slow(variable) ? slow_ : fast_).push_back(variable);
    if (chi2_.points() < free_.size())
      reject("{} point(s) pass the cuts, which is fewer than the {} free parameters", chi2_.points(),
             free_.size());
    if (chains_ < kLeastChains) reject("run.chains: a fit needs at least {} chains a kernel", kLeastChains);
    for (const auto& species : cascade_species(settings)) {
      if (const std::string warning = make_cascade(settings, species).warning; !warning.empty())
        outcome_.warnings.push_back(warning);
    }
  }

  FitOutcome run() {
    try {
      if (!slow_.empty()) {
        pursue(kTravel);
        if (!pursue(kSettle))
          problems_.push_back(fmt::format("{} did not settle; start again from this point", listed(slow_)));
      }
      confirm();
    } catch (const FitInterrupted&) {
      outcome_.report = {};
      outcome_.report.chi2 = progress_.chi2;
      outcome_.report.parameters = progress_.parameters;
    }
    outcome_.settings = with_values(settings_, best_.values);
    return std::move(outcome_);
  }

 private:
  bool tell() {
    progress_.kernels = kernels_.count();
    return !control_.progress || control_.progress(progress_);
  }

  void accept(const Minimum& minimum) {
    best_ = minimum;
    progress_.chi2 = minimum.chi2;
    progress_.parameters.clear();
    for (const Variable variable : free_)
      progress_.parameters.push_back({name_of(variable), minimum.values[variable]});
    if (control_.keep) control_.keep(with_values(settings_, minimum.values));
    if (!tell()) throw FitInterrupted();
  }

  Survey survey(Stencil stencil, std::uint64_t chains, std::uint64_t seed) {
    Survey result{std::move(stencil), {}};
    for (const Values& place : result.stencil.places()) {
      Settings settings = with_values(settings_, place);
      settings.run.chains = chains;
      settings.run.seed = seed;
      result.samples.push_back(theory_.sample(settings));
    }
    return result;
  }

  [[nodiscard]] LocalModel model_of(const Survey& survey, std::optional<std::size_t> left_out = {}) const {
    return {survey.stencil, survey.samples, theory_.basis().nodes(), left_out};
  }

  Minimum minimum_of(const LocalModel& model, const Values& start, const std::vector<Variable>& free,
                     const Bounds& bounds) {
    return minimise(chi2_, model, start, free, bounds, [this] { kernels_.poll(); });
  }

  /// Far from the data, the logarithmic terms mislead. So A1 is first scaled to their mean.
  [[nodiscard]] Minimum fit_start(const LocalModel& model) {
    Values values = best_.values;
    const bool scalable = progress_.parameters.empty() && !fast_.empty() && fast_.front() == Variable::a1;
    for (int pass = 0; scalable && pass < 4; ++pass) {
      const auto predictions = model(values, {});
      if (!predictions) break;
      double sum = 0;
      const double* prediction = predictions->values.data();
      for (const DataSet& set : chi2_.sets()) {
        for (const Measurement& row : set.points) sum += std::log(row.value / *prediction++);
      }
      values[Variable::a1] *= std::exp(sum / static_cast<double>(chi2_.points()));
    }
    return minimum_of(model, values, fast_, bounds_);
  }

  /// Returns whether the minimum has come to lie inside a stencil.
  bool pursue(const Stage& stage) {
    double reach = stage.reach;
    for (int round = 1; round <= stage.rounds; ++round) {
      progress_.stage = fmt::format("{}, round {}", stage.name, round);
      // The same seed at every place lets the noise cancel between them.
      last_ = survey({best_.values, slow_, bounds_, stage.step, stage.pairs},
                     std::max(chains_ / stage.thinning, kLeastChains), settings_.run.seed);
      const LocalModel model = model_of(*last_);
      const Minimum here = fit_start(model);
      if (round > 1 && here.chi2 > promised_.high - 0.25 * (promised_.high - promised_.low))
        reach = std::max(1.0, 0.7 * reach);
      const Minimum there = minimum_of(model, here.values, free_, last_->stencil.within(bounds_, reach));
      promised_ = {there.chi2, here.chi2};
      accept(there);
      const bool inside = std::all_of(slow_.begin(), slow_.end(), [&](Variable variable) {
        const Range near = last_->stencil.within(bounds_, 0.999)[variable];
        return on_bound(variable) ||
               (there.values[variable] > near.low && there.values[variable] < near.high);
      });
      if (inside || here.chi2 - there.chi2 < kNegligibleGain) return true;
    }
    return false;
  }

  [[nodiscard]] bool on_bound(Variable variable) const {
    const auto near = [&](double end) {
      return std::abs(best_.values[variable] - end) <= 1e-8 * std::abs(end);
    };
    return near(bounds_[variable].low) || near(bounds_[variable].high);
  }

  /// A jackknife over the groups of chains, which minimises again without each.
  [[nodiscard]] Noise noise_of(const Survey& survey, const std::vector<Variable>& free) {
    std::vector<Minimum> minima(kGroups);
    parallel_for(kGroups, kernels_.threads(), [&](std::size_t group, std::size_t /*worker*/) {
      minima[group] = minimum_of(model_of(survey, group), best_.values, free,
                                 survey.stencil.within(bounds_, 2 * kSettle.reach));
    });
    const auto spread = [&](const auto& of) {
      double mean = 0;
      double squares = 0;
      for (const Minimum& minimum : minima) mean += of(minimum) / kGroups;
      for (const Minimum& minimum : minima) squares += std::pow(of(minimum) - mean, 2);
      return std::sqrt(squares * (kGroups - 1) / kGroups);
    };
    Noise noise{{}, spread([](const Minimum& minimum) { return minimum.chi2; })};
    for (const Variable variable : free)
      noise.values[variable] = spread([&](const Minimum& minimum) { return minimum.aim[variable]; });
    return noise;
  }

  /// Fits A1 ... A6 on a kernel at the best point, which the search has never seen.
  void confirm() {
    progress_.stage = slow_.empty() ? "fitting" : "confirming";
    const Minimum searched = best_;
    const Noise search_noise = last_ ? noise_of(*last_, free_) : Noise{};
    const std::uint64_t seed = last_ ? settings_.run.seed ^ (std::uint64_t{1} << 62) : settings_.run.seed;
    std::optional<Survey> fresh;
    // The second pass has the normalisation of the first one's minimum. It needs no new kernel.
    for (int pass = 0; pass < 2; ++pass) {
      fresh = survey({best_.values, {}, bounds_, 0, false}, chains_, seed);
      accept(fit_start(model_of(*fresh)));
    }
    FitReport& report = outcome_.report;
    chi2_.describe(model_of(*fresh)(best_.values, {}).value().values, report);
    Noise noise = noise_of(*fresh, fast_);
    report.chi2_noise = noise.chi2;
    if (!best_.converged || (last_ && !searched.converged))
      problems_.emplace_back("the minimiser did not converge");
    if (last_ && std::abs(best_.chi2 - searched.chi2) > 3 + 4 * std::hypot(noise.chi2, search_noise.chi2)) {
      problems_.push_back(
          fmt::format("a fresh kernel gives chi2 = {:.1f}, where the search found {:.1f}; start again from "
                      "this point, with more chains",
                      best_.chi2, searched.chi2));
    }
    for (const Variable variable : free_)
      noise.values[variable] = std::hypot(noise.values[variable], search_noise.values[variable]);
    find_errors(model_of(last_ ? *last_ : *fresh), noise.values);
  }

  void find_errors(const LocalModel& model, const Values& noise) {
    std::vector<Variable> inner;
    std::vector<Variable> bounded;
    for (const Variable variable : free_) (on_bound(variable) ? bounded : inner).push_back(variable);
    const ErrorEllipsoid ellipsoid = error_ellipsoid(chi2_, model, best_.values, inner);
    outcome_.axes = ellipsoid.axes;
    FitReport& report = outcome_.report;
    std::vector<Variable> noisy;
    for (const Variable row : free_) {
      double variance = 0;
      for (const Variable column : free_) {
        double& sum = report.covariance.emplace_back();
        for (const Values& axis : ellipsoid.axes) sum += axis[row] * axis[column];
        if (column == row) variance = sum;
      }
      report.parameters.push_back(
          {name_of(row), best_.values[row], std::sqrt(variance), noise[row], on_bound(row)});
      if (variance > 0 && noise[row] > 0.5 * std::sqrt(variance)) noisy.push_back(row);
    }
    if (!noisy.empty())
      outcome_.warnings.push_back(
          fmt::format("the Monte Carlo noise of {} is over half of the error from the data; use more chains",
                      listed(noisy)));
    if (!ellipsoid.undetermined.empty())
      problems_.push_back(fmt::format("the data do not determine {}", listed(ellipsoid.undetermined)));
    report.status = !problems_.empty() ? FitStatus::failed
                                       : (bounded.empty() ? FitStatus::converged : FitStatus::at_bound);
    if (!bounded.empty())
      problems_.push_back(
          fmt::format("{} ended on a bound, and the errors take that as fixed", listed(bounded)));
    report.message = join(problems_, "; ");
  }

  const Settings& settings_;
  const FitControl& control_;
  std::vector<Variable> free_, fast_, slow_;
  Bounds bounds_;
  std::uint64_t chains_;
  ChiSquare chi2_;
  KernelSource kernels_;
  Theory theory_;
  Minimum best_;
  Range promised_;  ///< Chi-squared at the end and at the start of the last round.
  std::optional<Survey> last_;
  FitProgress progress_;
  Names problems_;
  FitOutcome outcome_;
};

}  // namespace

FitOutcome search(const Settings& settings, std::vector<DataSet> data, const FitControl& control) {
  check_data(data);
  return Search(settings, std::move(data), control).run();
}

}  // namespace ccfm
