// The search for the minima of predictions that have no noise, from several starting points.
#include <random>
#include <utility>

#include "fit/course.hpp"
#include "settings/names.hpp"
#include "util/parallel.hpp"
#include "util/quadrature.hpp"

namespace ccfm {
namespace {

constexpr double kExactStep = 0.03;  // Of the stencil, in the logarithms.
constexpr double kFirstReach = 8;    // In those steps.
constexpr int kExactRounds = 15;
constexpr double kSameMinimum = 0.05;  // In chi-squared.

/// Names each species whose start is below zero on the grid, and where. Empty if there is none.
std::string negative_parts(const Settings& settings) {
  constexpr int kPlaces = 600;
  const double x_min = make_axes(settings).x_edges.front();
  Names parts;
  for (const auto& [parton, start] : starts_of(settings, settings.start.partons, ignore_warning)) {
    std::vector<Range> ranges;
    bool inside = false;
    for (int i = kPlaces; i > 0; --i) {
      const double x = std::pow(x_min, std::pow(static_cast<double>(i) / kPlaces, 2));
      const bool was_inside = std::exchange(inside, start.x_density(x) < -1e-8);
      if (inside && !was_inside) ranges.push_back({x, x});
      if (inside) ranges.back().high = x;
    }
    for (const auto [low, high] : ranges)
      parts.push_back(fmt::format("the {} for x from {:.2g} to {:.2g}", name_of(parton), low, high));
  }
  return join(parts);
}

class ExactSearch final : public Course {
 public:
  using Course::Course;

 private:
  void find() override {
    progress_.stage = "solving on a grid";
    if (!tell()) throw FitInterrupted();
    bool settled = slow_.empty();
    explore();
    // The slow parameters move in the best minimum so far. At their new values, another may be better.
    for (int pass = 0; pass < 3 && !settled; ++pass) {
      if (!pursue()) break;
      const double before = best_.chi2;
      explore();
      settled = best_.chi2 > before - 2 * kSameMinimum;
    }
    if (!settled) say_unsettled();
    if (!best_.converged) problems_.emplace_back("the minimiser did not converge");
    chi2_.describe(model_of(*here_)(best_.values, {}).value().values, outcome_);
    find_errors(model_of(around_ ? *around_ : *here_), Values(free_.size()));
    judge_start(parameters_.settings_at(best_.values));
  }

  void judge_start(const Settings& best) {
    const std::string& negative = outcome_.report.negative_start = negative_parts(best);
    if (!negative.empty()) outcome_.warnings.push_back("the fitted start is negative: " + negative);
    // A power of x near -1 evades the sum rule, by putting momentum where no data can see it.
    constexpr double kUnseenX = 1e-7;
    double unseen = 0;
    for (const auto& [parton, start] : starts_of(best, best.start.partons, ignore_warning))
      unseen +=
          integrate([&, &xf = start.x_density](double ln_x) { return std::exp(ln_x) * xf(std::exp(ln_x)); },
                    -600, std::log(kUnseenX), 300);
    if (!fast_.empty() && std::abs(unseen) > 0.005) {
      outcome_.warnings.push_back(
          fmt::format("the fitted start has {:.2g} of the momentum below x = {}; bound its powers of x",
                      unseen, kUnseenX));
    }
  }

  /// The best point, and then others that differ in the numbers of the start. They are the same in every fit,
  /// and each number meets all parts of its likely range. The form's own values join them.
  [[nodiscard]] std::vector<Values> starting_points(std::size_t count) const {
    std::vector<Values> points = {best_.values};
    Values usual = best_.values;
    std::mt19937 random(1);
    for (const StartForm::Number& number : settings_.start.main_form()->numbers) {
      const auto own =
          std::ranges::find(fast_, number.name, [&](std::size_t k) { return parameters_[k].name; });
      if (own == fast_.end() || number.likely == Range{}) continue;
      usual[*own] = number.usual_value;
      points.resize(count, best_.values);
      for (std::size_t i = 1; i < count; ++i) {
        const double share = (static_cast<double>(i) - 0.5) / static_cast<double>(count - 1);
        points[i][*own] = std::lerp(number.likely.low, number.likely.high, share);
        std::swap(points[i][*own], points[1 + random() % i][*own]);
      }
    }
    if (count > 1 && usual != best_.values) points.push_back(usual);
    return points;
  }

  /// Fits the fast parameters from each starting point, and lists the minima.
  void explore() {
    here_ = survey({best_.values, {}, bounds_, 0, false}, chains_, 0);
    const LocalModel model = model_of(*here_);
    const std::vector<Values> points = starting_points(settings_.fit.starting_points);
    progress_.stage =
        points.size() > 1 ? fmt::format("fitting from {} starting points", points.size()) : "fitting";
    std::vector<Minimum> minima(points.size(), {best_.values, HUGE_VAL, false, {}});
    parallel_for(points.size(), kernels_.threads(), [&](std::size_t i, std::size_t worker) {
      try {
        minima[i] = minimum_of(model, points[i], fast_, bounds_);
      } catch (const Error&) {
        if (i == 0) throw;  // Only the user's own point must be usable.
      }
      // The calling thread keeps what it finds, in case the fit is stopped.
      if (worker == 0 && minima[i].chi2 < (progress_.parameters.empty() ? HUGE_VAL : best_.chi2))
        accept(minima[i]);
    });
    std::ranges::stable_sort(minima, {}, &Minimum::chi2);
    const auto converged = std::ranges::find(minima, true, &Minimum::converged);
    if (converged != minima.end() && converged->chi2 < minima.front().chi2 + kSameMinimum)
      std::rotate(minima.begin(), converged, converged + 1);
    accept(minima.front());
    std::vector<FoundMinimum>& found = outcome_.report.minima;
    found.clear();
    for (const Minimum& one : minima) {
      if (!found.empty() && one.chi2 < found.back().chi2 + kSameMinimum) {
        ++found.back().starting_points;
      } else if (one.converged || found.empty()) {
        found.push_back({one.chi2, 1, one.values});
      }
    }
  }

  /// Moves all parameters on local models, as a trust-region method. Returns whether they have come to rest.
  bool pursue() {
    Values centre = best_.values;
    double reach = kFirstReach;
    for (int round = 1; round <= kExactRounds; ++round) {
      progress_.stage = fmt::format("moving {}, round {}", parameters_.listed(slow_), round);
      Survey trial = survey({centre, slow_, bounds_, kExactStep, false}, chains_, 0);
      const Minimum reached = minimum_of(model_of(trial), centre, fast_, bounds_);
      if (round == 1 || reached.chi2 < best_.chi2) {
        around_ = std::move(trial);
        accept(reached);
      } else {
        reach = std::max(reach / 3, 1.0);
      }
      const Minimum next =
          minimum_of(model_of(*around_), best_.values, free_, around_->stencil.within(bounds_, reach));
      if (best_.chi2 - next.chi2 < kSameMinimum) {
        accept(next);
        return true;
      }
      centre = next.values;
    }
    return false;
  }

  std::optional<Survey> here_;    ///< At the slow parameters of the best point.
  std::optional<Survey> around_;  ///< With their slopes.
};

}  // namespace

FitOutcome exact_search(const Settings& settings, std::vector<DataSet> data, const FitControl& control) {
  return ExactSearch(settings, std::move(data), control).run();
}

}  // namespace ccfm
