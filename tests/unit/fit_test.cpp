// Chi-squared, the local model, and fits of pseudo-data.
#include <random>

#include "config/toml_writer.hpp"
#include "density/evaluator.hpp"
#include "dis/structure_evaluator.hpp"
#include "fit/fitted_density.hpp"
#include "fit/theory.hpp"
#include "formats/result_file.hpp"
#include "results/hessian.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

/// Points in HERA's range, with every kind of error and the value 1.
DataSet blank_data(Observable observable, double error) {
  DataSet set{
      "pseudo-data", "pseudo-data", name_of(observable), dis_columns(), {{"norm", 1}, {"tilt", 0}}, {}};
  for (const double q2 : {5, 12, 35, 120, 400}) {
    for (const double x : {1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02}) {
      const double y = q2 / (1e5 * x);
      if (y < 0.9) set.points.push_back({{x, q2, y}, 1, error, error / 2, error / 3, {error, error * y}, 0});
    }
  }
  return set;
}

/// Draws data around `truth`, with the errors that chi-squared takes them to have.
DataSet replica_of(DataSet set, const std::vector<double>& truth, std::mt19937_64& engine) {
  std::normal_distribution<double> normal;
  const std::array shifts = {normal(engine), normal(engine)};
  for (std::size_t i = 0; i < truth.size(); ++i) {
    Measurement& row = set.points[i];
    row.value = truth[i] * (1 + normal(engine) * std::hypot(row.statistical, row.uncorrelated, row.constant) +
                            row.correlated[0] * shifts[0] + row.correlated[1] * shifts[1]);
    row.statistical *= std::sqrt(truth[i] / row.value);
    row.constant *= truth[i] / row.value;
    row.correlated[1] *= truth[i] / row.value;
  }
  return set;
}

TEST(ChiSquare, OfOnePointIsItsFormula) {
  const ChiSquare chi2({{"", "", "F2", {}, {{"a", 1}, {"b", 0}}, {{{}, 2, 0.1, 0.2, 0.05, {0.3, 0.1}, 0}}}});
  FitRecord record;
  chi2.describe(std::array{3.0}, record);
  const FitReport& report = record.report;
  const double variance = 0.01 * 2 * 3 + 0.04 * 9 + 0.0025 * 4;
  const double total = variance + 0.9 * 0.9 + 0.2 * 0.2;
  EXPECT_NEAR(report.chi2, 1 / total + std::log(variance / (0.0525 * 4)), 1e-12);
  EXPECT_NEAR(report.shifts[0].value, 0.9 / total, 1e-12);
  EXPECT_NEAR(report.points[0].pull(), -std::sqrt(variance) / total, 1e-12);
}

TEST(ChiSquare, HasAnExactGradient) {
  const ChiSquare chi2({blank_data(Observable::f2, 0.1), blank_data(Observable::fl, 0.05)});
  std::vector<double> predictions;
  std::vector<double> slope;
  for (std::size_t i = 0; i < chi2.points(); ++i) {
    predictions.push_back((i % 5 == 0 ? -1.2 : 1.2) + 0.3 * std::sin(i));
    slope.push_back(std::cos(0.7 * static_cast<double>(i)) + 0.5);
  }
  const auto value = [&](double step) {
    std::vector<double> moved = predictions;
    for (std::size_t i = 0; i < moved.size(); ++i) moved[i] += step * slope[i];
    FitRecord record;
    chi2.describe(moved, record);
    return record.report.chi2;
  };
  std::vector<double> residuals(chi2.residuals());
  std::vector<double> jacobian(chi2.residuals());
  chi2.linearise(predictions, slope, residuals, jacobian);
  EXPECT_EQ(chi2.residuals(), chi2.points() + 3) << "the two sets share their sources";
  EXPECT_NEAR(std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), -chi2.offset()),
              value(0), 1e-8);
  EXPECT_NEAR(std::inner_product(residuals.begin(), residuals.end(), jacobian.begin(), 0.0) * 4e-6 /
                  (value(1e-6) - value(-1e-6)),
              1, 1e-6);
}

Settings fit_settings(Keys keys) {
  keys.insert(keys.begin(), {"start.form=standard", "start.A=[7, 0.1, 9, 0, 0, 0]", "run.backend=cpu"});
  return prepared_for_fit(settings_with(keys));
}

FitControl quiet_control() { return {hardware_of(BackendKind::cpu), {}, {}}; }

TEST(Stencil, IsExactForQuadraticsAndStaysInsideTheBounds) {
  const Settings settings =
      fit_settings({R"(fit.free=["m_charm", "q0", "lambda_qcd"])", "fit.bounds.q0=[2.2, 2.4]"});
  const FreeParameters parameters(settings);
  const Stencil stencil(parameters.values_in(settings), parameters.all(), parameters.bounds(), 0.2, true);
  const auto quadratic = [](const Values& at) {
    return std::pow(1 + std::log(at[1] * at[0]) - 3 * std::log(at[2]), 2);
  };
  const Values probe = {1.1, 2.35, 0.26};
  double sum = 0;
  for (std::size_t i = 0; i < stencil.places().size(); ++i) {
    sum += stencil.weights(probe)[i] * quadratic(stencil.places()[i]);
    EXPECT_NEAR(stencil.places()[i][1], 2.3, 0.1 + 1e-9);
  }
  EXPECT_NEAR(sum, quadratic(probe), 1e-9);
}

TEST(FitSettings, ReadBackAndAreChecked) {
  const Settings settings = settings_with(
      {"fit.bounds.q0=[1, inf]", "fit.bounds.A2=[0, 1]", "fit.data=a.dat", "fit.free=[]", "dis.m_charm=1.3"});
  EXPECT_TRUE(parse_toml(to_toml(settings), "in").fit == settings.fit);
  EXPECT_EQ(settings.fit.bounds.size(), 2);
  EXPECT_EQ(to_toml({}).find("[fit]"), std::string::npos);
  const auto refused = [](const Keys& keys, const Names& parts) {
    expect_error([&] { static_cast<void>(FreeParameters(fit_settings(keys))); }, parts);
  };
  refused({"fit.free=A7"}, {"A7", "lambda_qcd"});
  refused({"fit.bounds.q0=[3, 2]"}, {"lower bound"});
  refused({"fit.bounds.A3=[10, 20]"}, {"A3 starts at 9"});
  refused({"fit.free=intrinsic_kt2", "evolution.scheme=updfevolv"}, {"start_scale"});
  refused({"fit.free=lambda_qcd", "evolution.alpha_s=0.118"}, {"alpha_s"});
  refused({R"(fit.free=["q0", "lambda_qcd"])", "fit.bounds={q0=[0.5, 3], lambda_qcd=[0.1, 0.4]}"},
          {"at least 2 times"});
}

/// The truth is a direct evolution, through `ccfm dis`: it shares neither the fold nor the response with a
/// fit.
class Closure : public testing::Test {
 protected:
  void make_truth(const Settings& settings, std::uint64_t chains) {
    Settings direct = settings;
    direct.run.method = Method::direct;
    direct.grid.p.emplace();
    for (int i = 0; i < 30; ++i)
      direct.grid.p->push_back(settings.evolution.first_scale() * std::exp(5.3 * std::pow(i / 29.0, 1.4)));
    direct.region = {1e-3, 1, 1, 0.5, 40};
    const StructureEvaluator functions(run(direct, chains, BackendKind::cpu, 77), settings.dis);
    for (DataSet& set : data_) {
      std::vector<DisPoint> points;
      points.reserve(set.points.size());
      for (const Measurement& row : set.points) points.push_back(dis_point(row));
      const auto estimates = functions(from_name<Observable>(set.quantity, ""), points);
      for (std::size_t i = 0; i < points.size(); ++i) {
        Measurement& row = set.points[i];
        row.value = estimates[i].value;
        truths_noise_ += std::pow(
            estimates[i].error / row.value / std::hypot(row.statistical, row.uncorrelated, row.constant), 2);
      }
    }
  }

  /// The data have only the Monte Carlo noise of the truth, so a fit must come far closer than their errors.
  void expect_recovered(const FitOutcome& outcome, const Settings& truth) const {
    EXPECT_EQ(outcome.report.status, FitStatus::converged) << outcome.report.message;
    fmt::print("chi2 {:.2f}, of which {:.2f} is expected from the truth\n", outcome.report.chi2,
               truths_noise_);
    EXPECT_LT(outcome.report.chi2 - truths_noise_, 1);
    const Values wanted = FreeParameters(outcome.settings).values_in(truth);
    for (const FittedParameter& one : outcome.report.parameters) {
      const double expected = wanted.at(&one - outcome.report.parameters.data());
      fmt::print("{} = {:.4f} +- {:.4f} +- {:.4f}, for {}\n", one.name, one.value, one.error, one.noise,
                 expected);
      EXPECT_NEAR(one.value, expected, 0.5 * one.error) << one.name;
      EXPECT_LT(one.error, 0.15 * expected) << one.name;
    }
  }

  double truths_noise_ = 0;  ///< In chi-squared.
  std::vector<DataSet> data_ = {blank_data(Observable::sigma_r, 0.006), blank_data(Observable::f2c, 0.01),
                                blank_data(Observable::fl, 0.01)};
};

TEST_F(Closure, TheStartQ0AndLambdaAreRecovered) {
  const Settings truth =
      fit_settings({"start.A=[6, 0.15, 7, 0, 0, 0]", "evolution.q0=1.6", "evolution.lambda_qcd=0.28"});
  make_truth(truth, 2'000'000);
  expect_recovered(
      search(fit_settings({R"(fit.free=["A1", "A2", "A3", "q0", "lambda_qcd"])", "run.chains=4e5"}), data_,
             quiet_control()),
      truth);
}

TEST_F(Closure, TheCharmMassIsRecoveredInTheOtherScheme) {
  const Settings truth =
      fit_settings({"evolution.scheme=updfevolv", "start.A=[0.5, 0.15, 7, 0, 0, 0]", "dis.m_charm=1.25"});
  make_truth(truth, 1'500'000);
  const Settings first = fit_settings(
      {"evolution.scheme=updfevolv", R"(fit.free=["A1", "A2", "A3", "m_charm"])", "run.chains=3e5"});
  expect_recovered(search(first, data_, quiet_control()), truth);
}

TEST_F(Closure, PullsOverReplicasHaveUnitWidth) {
  constexpr int kReplicas = 400;
  const Settings settings =
      fit_settings({R"(fit.free=["A1", "A2", "A3", "q0", "lambda_qcd"])", "run.chains=1e5"});
  const DataSet blank = blank_data(Observable::sigma_r, 0.001);
  KernelSource kernels(hardware_of(BackendKind::cpu), [] { return true; });
  const Theory theory = theory_of(settings, {&blank, 1}, kernels);
  const FreeParameters parameters(settings);
  const Values truth = parameters.values_in(settings);
  const Stencil stencil(truth, parameters.slow(), parameters.bounds(), 0.2, true);
  std::vector<Sample> samples;
  for (const Values& place : stencil.places()) samples.push_back(theory(parameters.settings_at(place)));
  const LocalModel model(parameters, stencil, samples, truth);

  std::mt19937_64 engine(13);
  Values sums(truth.size());
  Values squares(truth.size());
  for (int replica = 0; replica < kReplicas; ++replica) {
    const ChiSquare chi2({replica_of(blank, model(truth, {}).value().values, engine)});
    const Minimum minimum = minimise(chi2, model, truth, parameters.all(), parameters.bounds());
    ASSERT_TRUE(minimum.converged);
    const auto axes = error_ellipsoid(chi2, model, minimum.values, parameters.all()).axes;
    for (const std::size_t variable : parameters.all()) {
      double error = 0;
      for (const Values& axis : axes) error = std::hypot(error, axis[variable]);
      sums[variable] += (minimum.values[variable] - truth[variable]) / error;
      squares[variable] += std::pow((minimum.values[variable] - truth[variable]) / error, 2);
    }
  }
  for (const std::size_t variable : parameters.all()) {
    fmt::print("{}: mean {:.2f}, width {:.2f}\n", parameters[variable].name, sums[variable] / kReplicas,
               std::sqrt(squares[variable] / kReplicas));
    EXPECT_NEAR(sums[variable] / kReplicas, 0, 0.18);
    EXPECT_NEAR(std::sqrt(squares[variable] / kReplicas), 1, 0.12);
  }
}

TEST(Hessian, AMemberIsTheDensityOfItsParameters) {
  FitOutcome outcome;
  outcome.report.status = FitStatus::converged;
  outcome.settings = coarse(fit_settings({R"(fit.free=["A2", "q0", "lambda_qcd"])", "run.chains=6e5"}));
  outcome.settings.grid.p = {{2.2, 10, 50}};
  const Values& axis = outcome.axes.emplace_back(Values{0.01, -0.08, 0.02});
  const ResultData central = fitted_density(outcome, quiet_control()).value();

  const FreeParameters parameters(outcome.settings);
  Values moved = parameters.values_in(outcome.settings);
  for (const std::size_t k : parameters.all()) moved[k] += axis[k];
  const ResultData direct =
      fitted_density({{outcome.report}, parameters.settings_at(moved), {}}, quiet_control()).value();
  for (const Point& at : {Point{1e-4, 0, 50}, Point{1e-3, 0, 10}}) {
    const auto integral = [&](const ResultData& result) {
      return Evaluator(result, Parton::gluon).integrated(at.x, at.p, KtRange::all).value;
    };
    const double change = integral(direct) / integral(central) - 1;
    EXPECT_GT(change, 0.05);
    EXPECT_NEAR(integral(hessian_member(central, 1)) / integral(central) - 1, change, 0.1 * change);
  }
}

// This file was written by release 1.1.0, from pseudo-data, and must never be regenerated.
TEST(ResultFile, AFitOfFormatVersion1OpensWhole) {
  const Scratch scratch;
  const ResultData stored = load_result(data_path("format-1/fit.h5"), true);
  save_result(stored, scratch / "copy.h5");
  for (const ResultData& result : {stored, load_result(scratch / "copy.h5")}) {
    const FitReport& report = result.fit->report;
    double chi2 = 0;
    for (const FittedSet& set : report.sets) chi2 += set.chi2;
    for (const FittedShift& shift : report.shifts) chi2 += shift.value * shift.value;
    EXPECT_NEAR(chi2, report.chi2, 1e-9);
    EXPECT_EQ(report.parameters.at(0).value, result.settings.start.a.value()[0]);
    EXPECT_NEAR(report.covariance.at(3), std::pow(report.parameters.at(1).error, 2), 1e-15);
    EXPECT_TRUE(report.points.size() == 12 && eigenvectors_of(result) == 2 &&
                result.fit->hessian == stored.fit->hessian);
  }
}

}  // namespace
}  // namespace ccfm::test
