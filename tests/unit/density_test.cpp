// Folding and evaluation.
#include <numeric>
#include <random>

#include "convolution/point_fold.hpp"
#include "convolution/species.hpp"
#include "density/evaluator.hpp"
#include "formats/config_file.hpp"
#include "starts/standard.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

constexpr Parameters kUsual = {0.421, 0.187, 6, 0.3, 0.2, 0.1};

ResultData fold_with(const ResultData& kernel, const Parameters& a) {
  StartSettings start = kernel.settings.start;
  start.form = named<StartForm>("standard");
  start.a = a;
  start.factor = 1;
  return fold(kernel, start);
}

/// The preset's bins in x, with few in kt and p.
Settings fine_in_x(const std::vector<std::string>& keys) {
  Settings settings = coarse(settings_with(keys));
  settings.grid.x_edges.reset();
  return settings;
}

TEST(Fold, MeetsTheTableOfDirectEvolution) {
  const ResultData kernel = run(load_config(data_path("reference/updfevolv-manual.toml"), ignore), 2'000'000);
  expect_table(fold(kernel, load_config(data_path("reference/updfevolv-density.toml"), ignore).start),
               "updfevolv-density");
}

TEST(Fold, CarriesErrorsThatMatchTheScatterBetweenSeeds) {
  constexpr int kPairs = 12;
  double squares = 0;
  double count = 0;
  for (int pair = 0; pair < kPairs; ++pair) {
    const ResultData a = fold_with(run(coarse({}), 30'000, BackendKind::cpu, 10 + 2 * pair), kUsual);
    const ResultData b = fold_with(run(coarse({}), 30'000, BackendKind::cpu, 11 + 2 * pair), kUsual);
    const auto add = [&](const Interpolated& u, const Interpolated& v) {
      squares += std::pow((u.value - v.value) / std::hypot(u.monte_carlo_error, v.monte_carlo_error), 2);
      ++count;
    };
    const Evaluator first(a, Parton::gluon);
    const Evaluator second(b, Parton::gluon);
    for (const double p : {8.0, 30.0, 70.0}) {  // Sums and points need the correlations between the bins.
      for (const double x : {1e-4, 3e-3, 0.15}) {
        add(first.integrated(x, p, KtRange::all), second.integrated(x, p, KtRange::all));
        for (const double kt2 : {0.3, 20.0}) add(first.estimate({x, kt2, p}), second.estimate({x, kt2, p}));
      }
    }
  }
  EXPECT_NEAR(std::sqrt(squares / count), 1, 0.2);
}

TEST(Fold, IsLinearWithoutNormalisation) {
  const KernelMoments kernel =
      kernel_moments(run(fine_in_x({"evolution.normalise=false"}), 20'000), Parton::gluon);
  const auto f = [](double x) { return std::pow(1 - x, 3); };
  const auto g = [](double x) { return std::exp(-std::pow(std::log(x / 1e-3), 2)); };
  const auto a = fold(kernel, f)[0].value;
  const auto b = fold(kernel, g)[0].value;
  const auto sum = fold(kernel, [&](double x) { return f(x) + 2 * g(x); })[0].value;
  for (std::size_t bin = 0; bin < sum.size(); ++bin) {
    if (a[bin] > 0 && b[bin] > 0) EXPECT_NEAR(sum[bin], a[bin] + 2 * b[bin], 1e-4 * sum[bin]);
  }
}

TEST(Fold, RefusesWhatCannotBeFolded) {
  const ResultData kernel = run(coarse({}), 1000);
  expect_error(
      [&] {
        fold(kernel,
             settings_with({"start.form=saturation", "start.A=[1, 74.78, 0.277, 4.1e-5, 0.2, 4.2]"}).start);
      },
      {"saturation", "directly"});
  expect_error([&] { fold(kernel, StartSettings{}); }, {"standard"});
  expect_error([&] { fold_with(fold_with(kernel, kUsual), kUsual); }, {"not a kernel"});
  expect_error([&] { fold_with(kernel, {-1, 0, 3, 0, 0, 0}); }, {"not above zero"});
  expect_error(
      [&] { fold(kernel_moments(kernel, Parton::gluon), [](double x) { return std::log(0.5 - x); }); },
      {"nan"});
}

class PreparedPoints : public testing::TestWithParam<std::vector<std::string>> {};

TEST_P(PreparedPoints, MatchTheWholeFoldAndFiniteDifferences) {
  Settings settings = settings_with(GetParam());
  settings.grid.p = make_axes(settings).p;
  settings.grid.p->resize(26);
  const ResultData kernel = run(settings, 2'000'000);
  const Parton parton = kernel.species.back().parton;
  std::vector<Point> points;
  for (const double x : {2e-6, 1e-4, 0.01, 0.2}) {
    // Away from the knee in kt, which the bins do not resolve.
    for (const double kt2 : {0.7, 90.0, 200.0}) points.insert(points.end(), {{x, kt2, 40}, {x, kt2, 130}});
  }
  const PointFold prepared(kernel_moments(kernel, parton), parton, points);
  const auto at = [&](const Parameters& a, std::span<double> gradients = {}) {
    std::vector<double> values(points.size());
    prepared.evaluate(
        [&](double x) { return standard_form_with_gradient(a, settings.evolution.scheme->form_factor, x); },
        values, gradients);
    return values;
  };
  std::vector<double> gradients(6 * points.size());
  const auto values = at(kUsual, gradients);
  const Evaluator whole(fold_with(kernel, kUsual), parton);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Estimate expected = whole.estimate(points[i]);
    EXPECT_NEAR(values[i], expected.value, 0.003 * expected.value + 0.5 * expected.error)
        << points[i].x << " " << points[i].kt2 << " " << points[i].p;
  }
  for (std::size_t j = 0; j < 6; ++j) {
    constexpr double kStep = 1e-5;
    Parameters up = kUsual;
    Parameters down = kUsual;
    up[j] += kStep;
    down[j] -= kStep;
    const auto above = at(up);
    const auto below = at(down);
    for (std::size_t i = 0; i < points.size(); ++i)
      EXPECT_NEAR(gradients[6 * i + j], (above[i] - below[i]) / (2 * kStep), 1e-6 * values[i])
          << "A" << j + 1;
  }
}

INSTANTIATE_TEST_SUITE_P(Each, PreparedPoints,
                         testing::Values(Keys{"evolution.scheme=updfevolv", "start.factor=3"},
                                         Keys{"evolution.normalise=false"}, Keys{"evolution.sea=collinear"}));

/// A result whose bins are the exact averages of kt² xA for a given xA.
ResultData from_function(const std::function<double(const Point&)>& density) {
  ResultData result;
  result.axes = make_axes(result.settings);
  Species& species = result.species.emplace_back(blank_species(Parton::gluon, result.axes, false));
  species.inner = blank_bins(result.inner(), false);
  const auto weighted = [&](const Point& at) { return at.kt2 * density(at); };
  for (const auto& [bins, axes] :
       {std::pair<Bins*, Axes>{&species, result.axes}, {&species.inner, result.inner()}}) {
    for (std::size_t bin = 0; bin < axes.bins(); ++bin)
      bins->value[bin] = bin_average<4>(axes, bin, weighted);
  }
  return result;
}

Point random_point(std::mt19937_64& engine, const Point& low, const Point& high) {
  const auto between = [&](double a, double b) {
    return a * std::pow(b / a, std::generate_canonical<double, 53>(engine));
  };
  return {between(low.x, high.x), between(low.kt2, high.kt2), between(low.p, high.p)};
}

class SmoothDensity : public testing::TestWithParam<bool> {};

TEST_P(SmoothDensity, IsRecoveredFromItsBinAverages) {
  const bool gaussian = GetParam();
  // A peak in kt that moves with x and p. Its tail is a power, or Gaussian for as long as the bins resolve
  // that.
  const auto over_kt2 = [](double x, double p) {
    return std::pow(x, -0.2 - 0.02 * std::log(p)) * std::pow(1 - x, 5) * std::log(p);
  };
  const auto width2 = [](double x, double p) { return 2 * p * std::pow(x, -0.1); };
  const auto density = [&](const Point& at) {
    const double t = at.kt2 / width2(at.x, at.p);
    return over_kt2(at.x, at.p) / width2(at.x, at.p) * (gaussian ? std::exp(-t) : 1 / ((1 + t) * (1 + t)));
  };

  const Evaluator evaluator(from_function(density), Parton::gluon);
  std::mt19937_64 engine(1);
  double worst = 0;
  for (int i = 0; i < 100'000; ++i) {
    const Point at = random_point(engine, {i % 2 == 0 ? 1e-7 : 0.03, 1e-3, 2.2}, {0.8, 4.9e7, 200});
    if (!gaussian || at.kt2 < 6 * width2(at.x, at.p))
      worst = std::max(worst, std::abs(evaluator.value(at) / density(at) - 1));
    if (i % 100 != 0) continue;
    const double t = at.p * at.p / width2(at.x, at.p);
    const double below_p = gaussian ? -std::expm1(-t) : t / (1 + t);
    EXPECT_NEAR(evaluator.integrated(at.x, at.p, KtRange::all).value / over_kt2(at.x, at.p), 1, 0.002);
    EXPECT_NEAR(evaluator.integrated(at.x, at.p, KtRange::up_to_p).value / over_kt2(at.x, at.p) / below_p, 1,
                0.005);
  }
  fmt::print("largest relative error {:.2e}\n", worst);
  EXPECT_LT(worst, 0.005);
}

INSTANTIATE_TEST_SUITE_P(WithAGaussianOrNot, SmoothDensity, testing::Bool());

TEST(Interpolation, FollowsADensityThroughZero) {
  const auto density = [](const Point& at) {
    return std::log(at.x / 3e-5) * std::pow(1 - at.x, 5) * std::log(at.p) / std::pow(at.p + at.kt2, 2);
  };
  const Evaluator evaluator(from_function(density), Parton::gluon);
  std::mt19937_64 engine(3);
  for (int i = 0; i < 20'000; ++i) {
    const Point at = random_point(engine, {1e-6, 0.01, 3}, {0.3, 1e4, 200});
    ASSERT_NEAR(evaluator.value(at), density(at), 0.005 * density({1e-3, at.kt2, at.p}))
        << at.x << " " << at.kt2 << " " << at.p;
  }
}

// Both runs have the same chains, so they differ by the interpolation, and by the noise inside a bin.
TEST(Interpolation, AtTheKneeAgreesWithFinerBins) {
  Settings settings = settings_with(
      {"grid.p=[10]", "region.x_min=0.01", "region.x_max=1", "region.kt_min=3", "region.kt_max_over_p=0.7"});
  const Axes preset = make_axes({});
  settings.grid.x_edges.emplace(preset.x_edges.begin() + 32, preset.x_edges.end());
  Settings finer = settings;
  finer.grid.kt2_edges.emplace();
  for (int i = 0; i < 70; ++i) finer.grid.kt2_edges->push_back(5 * std::exp(0.05 * i));
  const StartSettings fitted =
      settings_with({"start.form=standard", "start.A=[8.9, 0.125, 11.3, 0, 0, 0]"}).start;
  ResultData usual = fold(run(settings, 16'000'000), fitted);
  const Evaluator with_inner(usual, Parton::gluon);
  usual.species[0].inner = {};
  const Evaluator without(usual, Parton::gluon);
  const Evaluator exact(fold(run(finer, 16'000'000), fitted), Parton::gluon);
  double worst = 0;
  double worst_without = 0;
  for (const double x : {0.01, 0.03, 0.08}) {
    for (int i = 0; i <= 30; ++i) {
      const Point at{x, 10 + static_cast<double>(i), 10};
      const Estimate expected = exact.estimate(at);
      const auto excess = [&](const Evaluator& one) {
        return (std::abs(one.value(at) - expected.value) - 2 * expected.error) / expected.value;
      };
      worst = std::max(worst, excess(with_inner));
      worst_without = std::max(worst_without, excess(without));
    }
  }
  fmt::print("beyond two errors: {:.2f}%, and {:.2f}% without the inner bins\n", 100 * worst,
             100 * worst_without);
  EXPECT_LT(worst, 0.005);
  EXPECT_GT(worst_without, 0.005) << "too few chains for the check to fail";
}

TEST(Interpolation, IsSmoothBoundedAndNeverNegativeOnASparseKernel) {
  const ResultData kernel = run({}, 3000);
  const Evaluator evaluator(kernel, Parton::gluon);
  const double peak = *std::max_element(kernel.species[0].value.begin(), kernel.species[0].value.end());
  std::mt19937_64 engine(2);
  for (int i = 0; i < 300'000; ++i) {
    const Point at = random_point(engine, evaluator.domain().low(), evaluator.domain().high());
    const double value = evaluator.value(at);
    ASSERT_TRUE(value >= 0 && at.kt2 * value < 3 * peak) << value;
  }
  // The pieces meet at the slices in p and the middles of the bins in kt.
  for (std::size_t i = 18; i < 30; ++i) {
    const Point node{0.02, std::sqrt(kernel.axes.kt2_edges[i] * kernel.axes.kt2_edges[i + 1]),
                     kernel.axes.p[i]};
    for (double Point::*axis : {&Point::kt2, &Point::p}) {
      const auto shifted = [&](double step) {
        Point at = node;
        at.*axis *= 1 + step;
        return evaluator.value(at);
      };
      EXPECT_NEAR(shifted(1e-6) - shifted(0), shifted(0) - shifted(-1e-6), 1e-9 * peak / node.kt2);
    }
  }
}

TEST(Interpolation, TreatsPointsOutsideAsAsked) {
  const Evaluator evaluator(run(coarse({}), 10'000), Parton::gluon);
  expect_error(
      [&] {
        static_cast<void>(evaluator.value({0.01, 10, 200}));
      },
      {"p = 200", "outside", "3.5 to 100"});
  expect_error(
      [&] {
        static_cast<void>(evaluator.value({std::nan(""), 10, 20}, Outside::clamp));
      },
      {"x = nan"});
  EXPECT_EQ(evaluator.value({0.01, 10, 200}, Outside::zero), 0);
  EXPECT_EQ(evaluator.value({1e-9, 10, 200}, Outside::clamp), evaluator.value({1e-5, 10, 100}));
  EXPECT_GT(evaluator.value({1e-5, 10, 100}), 0);
}

}  // namespace
}  // namespace ccfm::test
