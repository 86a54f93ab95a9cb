// Fits of the pb scheme to pseudo-data.
#include <random>

#include "convolution/species.hpp"
#include "dis/any_evaluator.hpp"
#include "fit/fitted_density.hpp"
#include "fit/theory.hpp"
#include "formats/result_file.hpp"
#include "results/hessian.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

Settings pb_fit_with(Keys keys) {
  keys.insert(keys.begin(), {"evolution.scheme=pb", "evolution.coupling_scale=qt", "start.form=herapdf"});
  return prepared_for_fit(settings_with(keys, coarse({})));
}

/// The four processes and charm, at the values that `ccfm dis` gives. That shares no table with a fit.
std::vector<DataSet> exact_data(const Settings& truth, double error) {
  ResultData result;
  result.settings = truth;
  result.axes = make_axes(truth);
  const DisEvaluator evaluator(result, {});
  std::vector<DataSet> sets;
  for (const int code : {0, 1, 2, 3, 4}) {
    const char* quantity = code == 4 ? "sigma_rc" : (code < 2 ? "sigma_r" : kChargedCurrent);
    DataSet& set = sets.emplace_back(DataSet{std::to_string(code),
                                             "",
                                             quantity,
                                             dis_columns(),
                                             {},
                                             {},
                                             {{kLeptonCharge, code % 2 == 0 ? 1 : -1}}});
    for (const double q2 : {4, 12, 100, 3000}) {
      for (const double x : {1e-3, 5e-3, 0.02, 0.06, 0.15, 0.3, 0.5}) {
        if (code == 4 && x > 0.05) continue;
        const DisPoint point{x * (1 + 0.1 * code), q2, 0.6};
        const double value = evaluator(code == 4 ? Observable::sigma_rc : Observable::sigma_r,
                                       static_cast<Process>(code % 4), std::array{point})[0]
                                 .value;
        set.points.push_back({{point.x, q2, point.y}, value, 0, 0, error, {}, 0});
      }
    }
  }
  return sets;
}

FitControl on_all_cores() { return {hardware_of(BackendKind::cpu), {}, {}}; }

TEST(BranchingFit, RecoversItsStartWithPullsOfWidthOne) {
  constexpr int kReplicas = 40;
  const Settings truth =
      pb_fit_with({"start.parameters={Bg = 0.1, Cg = 5, Agp = -3, Bgp = 0.9}",
                   R"(fit.free=["Bg", "Cg", "Agp", "Buv", "Cuv", "Euv", "Bdv", "Cdv", "CUbar",
                                                   "DUbar", "ADbar", "BDbar", "CDbar"])"});
  const std::vector<DataSet> exact = exact_data(truth, 0.002);
  const FreeParameters parameters(truth);
  const Values wanted = parameters.values_in(truth);
  Values first = wanted;
  for (double& value : first) value *= 1.2;
  KernelSource kernels(hardware_of(BackendKind::cpu), [] { return true; });
  const LocalModel model(parameters, {first, {}, parameters.bounds(), 0, false},
                         {theory_of(truth, exact, kernels)(truth)}, first);
  std::mt19937_64 engine(1);
  std::normal_distribution<double> normal;
  std::vector<double> sums(wanted.size());
  double squares = 0;
  for (int replica = 0; replica < kReplicas; ++replica) {
    std::vector<DataSet> data = exact;
    for (DataSet& set : data) {
      for (Measurement& point : set.points) {
        const double factor = 1 + point.constant * normal(engine);
        point.value *= factor;
        point.constant /= factor;
      }
    }
    const ChiSquare chi2(data);
    const Minimum minimum = minimise(chi2, model, first, parameters.all(), parameters.bounds());
    ASSERT_TRUE(minimum.converged);
    const auto axes = error_ellipsoid(chi2, model, minimum.values, parameters.all()).axes;
    for (std::size_t k = 0; k < wanted.size(); ++k) {
      double variance = 0;
      for (const Values& axis : axes) variance += axis[k] * axis[k];
      const double pull = (minimum.values[k] - wanted[k]) / std::sqrt(variance);
      sums[k] += pull;
      squares += pull * pull;
    }
  }
  const double width = std::sqrt(squares / static_cast<double>(kReplicas * wanted.size()));
  std::cout << "width of the pulls " << width << "\n";
  EXPECT_NEAR(width, 1, 0.15);
  for (const double sum : sums) EXPECT_LT(std::abs(sum) / std::sqrt(kReplicas), 3.5);
}

TEST(BranchingFit, FindsTheCouplingTheCutAndAMassAndGivesMembersThatFollowThem) {
  const Keys free = {R"(fit.free=["Cg", "Cuv", "alpha_s", "q0", "m_charm"])", "fit.starting_points=2",
                     "run.chains=1e5"};
  const auto data = exact_data(pb_fit_with({"evolution.alpha_s=0.114", "evolution.q0=1.2",
                                            "evolution.masses=[1.6, 4.5, 173]", "start.parameters.Cg=7"}),
                               0.01);
  const FitOutcome outcome = search(pb_fit_with(free), data, on_all_cores());
  EXPECT_EQ(outcome.report.status, FitStatus::converged) << outcome.report.message;
  const std::array wanted = {7.0, 4.840721, 0.114, 1.2, 1.6};
  for (std::size_t k = 0; k < wanted.size(); ++k) {
    const FittedParameter& one = outcome.report.parameters.at(k);
    EXPECT_NEAR(one.value, wanted.at(k), 0.1 * one.error) << one.name;
    EXPECT_LT(one.error, 0.1 * one.value) << one.name;
  }

  // One standard deviation along any axis raises chi-squared by 1, also after a way through files.
  const Scratch scratch;
  save_result(fitted_density(outcome, on_all_cores()).value(), scratch / "fit.h5");
  const ResultData fit = load_result(scratch / "fit.h5");
  ASSERT_EQ(eigenvectors_of(fit), wanted.size());
  for (const std::size_t number : {1, 10}) {
    save_result(hessian_member(fit, number), scratch / "member.h5");
    const DisEvaluator central(fit, {});
    const DisEvaluator member(load_result(scratch / "member.h5"), {});
    double rise = 0;
    for (std::size_t code = 0; code < data.size(); ++code) {
      for (const Measurement& point : data[code].points) {
        const auto of = [&](const DisEvaluator& evaluator) {
          return evaluator(code == 4 ? Observable::sigma_rc : Observable::sigma_r,
                           static_cast<Process>(code % 4), std::array{dis_point(point)})[0]
              .value;
        };
        rise += std::pow((of(member) - of(central)) / (0.01 * point.value), 2);
      }
    }
    EXPECT_NEAR(rise, 1, 0.1) << number;
  }
}

TEST(BranchingFit, TakesItsDefaultsFromTheSchemeAndRefusesWhatItCannotFit) {
  const Settings early = settings_with({"fit.q2_min=5", "evolution.scheme=pb"});
  EXPECT_EQ(early.fit.q2_min, 5);
  EXPECT_EQ(early.fit.data, (Names{"hera", "hera-cc"}));
  EXPECT_EQ(prepared_for_fit(early).start.main_form()->name, "herapdf");
  EXPECT_EQ(settings_with({"evolution.scheme=pb", "evolution.scheme=standard"}).fit, FitSettings{});
  expect_error([] { pb_fit_with({"evolution.coupling_scale=q", "fit.free=q0"}); }, {"q0 has no effect"});
  expect_error([] { pb_fit_with({"start.form=collinear"}); }, {"fit.free", "herapdf"});
  expect_error([] { prepared_for_fit(settings_with({"fit.q2_max=2000"})); }, {"fit.q2_max", "1000"});
  const FreeParameters masses(
      pb_fit_with({R"(fit.free=["m_charm", "alpha_s"])", "fit.bounds.m_charm=[0.5, 9]"}));
  EXPECT_LT(masses.bounds()[0].high, 0.16);
  EXPECT_GT(masses.bounds()[1].low, std::numbers::sqrt2);
  EXPECT_LT(masses.bounds()[1].high, 4.5);
  for (const auto& [condition, words] :
       {std::pair{kLeptonCharge, "e charge"}, {kLeptonPolarisation, "polarised"}}) {
    const DataSet set{"",
                      "file",
                      kChargedCurrent,
                      dis_columns(),
                      {},
                      {{{0.1, 500, 0.5}, 1, 0.1, 0, 0, {}, 7}},
                      {{condition, 0.3}, {kLeptonCharge, 1}}};
    expect_error([&] { search(pb_fit_with({}), {set}, on_all_cores()); }, {"file:7", words});
  }
}

// This file was written by release 1.2.0, from pseudo-data, and must never be regenerated.
TEST(BranchingFit, AStoredOneOpensWhole) {
  const Scratch scratch;
  const ResultData stored = load_result(data_path("format-3/branching-fit.h5"), true);
  save_result(stored, scratch / "copy.h5");
  for (const ResultData& result : {stored, load_result(scratch / "copy.h5", true)}) {
    const FitReport& report = result.fit->report;
    ASSERT_TRUE(report.points.size() == 6 && report.minima.size() == 1 && eigenvectors_of(result) == 2);
    EXPECT_EQ(report.minima[0].starting_points, 2);
    EXPECT_EQ(report.minima[0].values.at(1), report.parameters.at(1).value);
    const auto& axes = result.fit->axes;
    EXPECT_NEAR(std::hypot(axes.at(0).at(1), axes.at(1).at(1)), report.parameters.at(1).error, 1e-9);

    const DisEvaluator evaluator(result, {});
    for (const FittedPoint& point : report.points) {
      const double value =
          evaluator(Observable::sigma_r, Process::nc_positron, std::array{point.at})[0].value;
      EXPECT_NEAR(value / point.prediction, 1, 3e-4);
    }
    const double central = result.at(Parton::u).value.back();
    ASSERT_GT(central, 0);
    EXPECT_NEAR(fold(result, result.settings.start).at(Parton::u).value.back() / central, 1, 1e-5);
    EXPECT_GT(std::abs(hessian_member(result, 1).at(Parton::u).value.back() / central - 1), 1e-4);
  }
}

}  // namespace
}  // namespace ccfm::test
