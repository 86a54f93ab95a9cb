// The search for a minimum of predictions that have Monte Carlo noise.
#include "fit/course.hpp"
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
constexpr double kNegligibleGain = 1;  // In chi-squared.

// As in any trust-region method, the reach shrinks after a step that gains too little of what its model
// promised.
constexpr double kLeastKeptPromise = 0.25;
constexpr double kShrinking = 0.7;

struct Noise {
  Values values;
  double chi2 = 0;
};

class SampledSearch final : public Course {
 public:
  SampledSearch(const Settings& settings, std::vector<DataSet> data, const FitControl& control)
      : Course(settings, std::move(data), control) {
    check_fit_chains(settings);
  }

 private:
  void find() override {
    if (!slow_.empty()) {
      pursue(kTravel);
      if (!pursue(kSettle)) say_unsettled();
    }
    confirm();
  }

  /// Far from the data, the logarithmic terms mislead. So a parameter that is a scale is first set by their
  /// mean.
  [[nodiscard]] Minimum fit_start(const LocalModel& model) {
    Values values = best_.values;
    const bool scalable =
        progress_.parameters.empty() && !fast_.empty() && parameters_[fast_.front()].is_scale;
    for (int pass = 0; scalable && pass < 4; ++pass) {
      const auto predictions = model(values, {});
      if (!predictions) break;
      double sum = 0;
      const double* prediction = predictions->values.data();
      for (const DataSet& set : chi2_.sets()) {
        for (const Measurement& point : set.points) sum += std::log(point.value / *prediction++);
      }
      if (std::isfinite(sum)) values[fast_.front()] *= std::exp(sum / static_cast<double>(chi2_.points()));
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
      if (round > 1 && promised_.high - here.chi2 < kLeastKeptPromise * (promised_.high - promised_.low))
        reach = std::max(1.0, kShrinking * reach);
      const Minimum there = minimum_of(model, here.values, free_, last_->stencil.within(bounds_, reach));
      promised_ = {there.chi2, here.chi2};
      accept(there);
      const bool inside = std::all_of(slow_.begin(), slow_.end(), [&](std::size_t parameter) {
        const Range near = last_->stencil.within(bounds_, 0.999)[parameter];
        return on_bound(parameter) ||
               (there.values[parameter] > near.low && there.values[parameter] < near.high);
      });
      if (inside || here.chi2 - there.chi2 < kNegligibleGain) return true;
    }
    return false;
  }

  /// A jackknife over the groups of chains, which minimises again without each.
  [[nodiscard]] Noise noise_of(const Survey& survey, const Indices& free) {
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
    Noise noise{Values(free_.size()), spread([](const Minimum& minimum) { return minimum.chi2; })};
    for (const std::size_t parameter : free)
      noise.values[parameter] = spread([&](const Minimum& minimum) { return minimum.aim[parameter]; });
    return noise;
  }

  /// Fits the fast parameters on a kernel at the best point, which the search has never seen.
  void confirm() {
    progress_.stage = slow_.empty() ? "fitting" : "confirming";
    const Minimum searched = best_;
    const Noise search_noise = last_ ? noise_of(*last_, free_) : Noise{Values(free_.size())};
    const std::uint64_t seed = last_ ? settings_.run.seed ^ (std::uint64_t{1} << 62) : settings_.run.seed;
    std::optional<Survey> fresh;
    // The second pass has the normalisation of the first one's minimum. It needs no new kernel.
    for (int pass = 0; pass < 2; ++pass) {
      fresh = survey({best_.values, {}, bounds_, 0, false}, chains_, seed);
      accept(fit_start(model_of(*fresh)));
    }
    FitReport& report = outcome_.report;
    chi2_.describe(model_of(*fresh)(best_.values, {}).value().values, outcome_);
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
    for (const std::size_t parameter : free_)
      noise.values[parameter] = std::hypot(noise.values[parameter], search_noise.values[parameter]);
    find_errors(model_of(last_ ? *last_ : *fresh), noise.values);
  }

  Range promised_;  ///< Chi-squared at the minimum of the last round's model, and where that round began.
  std::optional<Survey> last_;
};

}  // namespace

void check_fit_chains(const Settings& settings) {
  if (settings.run.chains.value_or(kDefaultFitChains) < kLeastChains)
    reject("run.chains: a fit needs at least {} chains a kernel", kLeastChains);
}

FitOutcome sampled_search(const Settings& settings, std::vector<DataSet> data, const FitControl& control) {
  return SampledSearch(settings, std::move(data), control).run();
}

}  // namespace ccfm
