// The pb scheme over kt: the solution on a grid, its structure functions, and the start that is fitted.
#include "collinear/solution.hpp"
#include "config/validate.hpp"
#include "density/evaluator.hpp"
#include "dis/any_evaluator.hpp"
#include "formats/config_file.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

Settings collinear_with(Keys keys) {
  keys.insert(keys.begin(), "evolution.scheme=pb");
  return settings_with(keys);
}

double value_at(const CollinearSolution& solution, Parton parton, double x, double q) {
  return solution.grid().at(x).of(species_values(solution.at(q), parton, solution.grid().size()));
}

ResultData without_bins(const Settings& settings) {
  ResultData result;
  result.settings = settings;
  result.axes = make_axes(settings);
  return result;
}

class IntegratedTable : public testing::TestWithParam<const char*> {
 protected:
  /// Calls visit(parton, x, p, value) for each entry.
  static void for_each_entry(const std::function<void(Parton, double, double, double)>& visit) {
    for (const auto& row : read_csv(fmt::format("reference/pb-integrated-{}.csv", GetParam()))) {
      for (const auto& [name, value] : row) {
        if (name != "x" && name != "p")
          visit(from_name<Parton>(name, ""), std::stod(row.at("x")), std::stod(row.at("p")),
                std::stod(value));
      }
    }
  }

  Settings settings_ =
      load_config(data_path(fmt::format("reference/pb-integrated-{}.toml", GetParam())), ignore);
};

TEST_P(IntegratedTable, IsMetOnTheGrid) {
  const CollinearSolution solution(collinear_problem(settings_), XGrid(1e-7, kFineSpacing), 1e4);
  double worst = 0;
  for_each_entry([&](Parton parton, double x, double p, double expected) {
    const double found = value_at(solution, parton, x, p);
    EXPECT_NEAR(found, expected, 5e-4 * std::abs(expected)) << name_of(parton) << " " << x << " " << p;
    if (expected != 0) worst = std::max(worst, std::abs(found / expected - 1));
  });
  std::cout << "largest difference " << worst << "\n";
}

TEST_P(IntegratedTable, IsMetByTheBins) {
  std::set<double> slices;
  for_each_entry([&](Parton /*parton*/, double /*x*/, double p, double /*value*/) { slices.insert(p); });
  settings_.grid.p = {slices.begin(), slices.end()};
  settings_.grid.kt2_edges = {{1e-3, 1e8}};
  settings_.grid.inner = InnerGrid::none;
  settings_.region.x_max = 0.5;
  const ResultData result = run(settings_, 500'000);
  std::map<Parton, Evaluator> evaluators;
  std::vector<double> errors;
  double chi2 = 0;
  for_each_entry([&](Parton parton, double x, double p, double expected) {
    const Estimate found =
        evaluators.try_emplace(parton, result, parton).first->second.integrated(x, p, KtRange::all);
    EXPECT_NEAR(found.value, expected, 4 * found.error + 5e-4 * expected)
        << name_of(parton) << " " << x << " " << p;
    if (expected == 0) return;
    errors.push_back(found.error / expected);
    chi2 += std::pow((found.value - expected) / found.error, 2);
  });
  std::sort(errors.begin(), errors.end());
  EXPECT_LT(errors[errors.size() / 2], 0.005) << "too few chains for the check to fail";
  EXPECT_LT(chi2 / static_cast<double>(errors.size()), 2);
}

INSTANTIATE_TEST_SUITE_P(Branching, IntegratedTable, testing::Values("qt", "dynamic"));

TEST(CollinearSolution, KeepsMomentumAndDoesNotDependOnItsGrid) {
  for (const Keys& keys :
       {Keys{"start.form=herapdf", "start.parameters.Cg=1", "evolution.coupling_scale=qt",
             "evolution.q0=0.6"},
        Keys{"evolution.order=lo", "evolution.z_max=dynamic", "evolution.q0=3", "evolution.fixed_flavours=4"},
        Keys{"evolution.z_max=0.9", "evolution.start_scale=5", "evolution.coupling_scale=qt",
             "evolution.q0=7"},
        Keys{"evolution.z_max=0.9999999", "evolution.start_scale=0.6", "start.hadron=antiproton"}}) {
    const CollinearProblem problem = collinear_problem(collinear_with(keys));
    const CollinearSolution usual(problem, XGrid(1e-9, kFineSpacing), 200);
    const CollinearSolution other(problem, XGrid(1e-4, 0.7 * kFineSpacing), 200);
    for (const double q : {6.0, 200.0}) {
      double momentum = 0;
      for (const Parton parton : all_flavours()) {
        const auto values = species_values(usual.at(q), parton, usual.grid().size());
        momentum += x_moment([&](double x) { return usual.grid().at(x).of(values); }, 1e-9, 1);
      }
      EXPECT_NEAR(momentum, 1, 1e-4) << keys.front();
      for (const double x : {1e-4, 0.03, 0.6}) {
        for (const Parton parton : {Parton::gluon, Parton::u})
          EXPECT_NEAR(value_at(usual, parton, x, q) / value_at(other, parton, x, q), 1, 2e-4)
              << keys.front() << x;
      }
    }
  }
}

TEST(CollinearDis, MeetsItsTable) {
  const DisEvaluator evaluator(without_bins(collinear_with({})), {});
  for (const auto& row : read_csv("reference/pb-dis.csv")) {
    const std::array point = {
        DisPoint{std::stod(row.at("x")), std::stod(row.at("Q2")), std::stod(row.at("y"))}};
    for (const std::string name : {"F2", "FL", "F2c", "FLc", "F2b", "FLb", "NC+", "NC-", "CC+", "CC-"}) {
      const Estimate found =
          name[0] == 'F' ? evaluator(from_name<Observable>(name, ""), Process::nc_positron, point)[0]
                         : evaluator(Observable::sigma_r, from_name<Process>(lower_case(name), ""), point)[0];
      EXPECT_NEAR(found.value / std::stod(row.at(name)), 1, 1e-3) << name << " " << point[0].x;
      EXPECT_LT(found.error, 5e-4 * found.value);
    }
  }
}

TEST(CollinearDis, IsThePartonModelAtLeadingOrder) {
  const Settings settings = collinear_with({"evolution.order=lo", "start.factor=2"});
  const CollinearSolution solution(collinear_problem(settings), XGrid(1e-7, kFineSpacing), 1e4);
  const DisEvaluator evaluator(without_bins(settings), {});
  const std::array point = {DisPoint{0.01, 25, 0.5}};
  const auto xf = [&](int id) { return value_at(solution, parton_of(id), 0.01, 5); };
  double f2 = 0;
  for (int id = 1; id <= 5; ++id) f2 += (id % 2 == 0 ? 4.0 : 1.0) / 9 * (xf(id) + xf(-id));
  EXPECT_NEAR(evaluator(Observable::f2, Process::nc_positron, point)[0].value, f2, 1e-9);
  EXPECT_EQ(evaluator(Observable::fl, Process::nc_positron, point)[0].value, 0);
  EXPECT_NEAR(evaluator(Observable::sigma_r, Process::cc_electron, point)[0].value,
              xf(2) + xf(4) + 0.25 * (xf(-1) + xf(-3)), 1e-9);
  expect_error([&] { evaluator.check(Observable::f2, {0.01, 1, 0}); }, {"Q2 = 1", "outside"});
  expect_error([&] { evaluator.check(Observable::f2, {1e-8, 10, 0}); }, {"below the grid"});
  expect_error([&] { static_cast<void>(evaluator(Observable::f2c, Process::cc_electron, point)); },
               {"sigma_r"});
  expect_error([&] { DisEvaluator(without_bins(collinear_with({"start.form=kernel"})), {}); }, {"fold it"});
}

TEST(Herapdf, KeepsItsSumRulesAndRefusesWhatHasNone) {
  for (const char* numbers :
       {"{}", "{Bg = 0.3, Agp = -9, Cg = 1, Euv = -1, DUbar = 0, Bdv = 0.5, fs = 0.1}"}) {
    const auto xf =
        collinear_problem(collinear_with({"start.form=herapdf", std::string("start.parameters=") + numbers}))
            .start;
    double momentum = 0;
    for (const Parton parton : all_flavours())
      momentum += x_moment([&](double x) { return xf(parton, x); }, 1e-30, 1);
    EXPECT_NEAR(momentum, 1, 1e-7);
    for (const int id : {1, 2, 3}) {
      EXPECT_NEAR(x_moment([&](double x) { return xf(parton_of(id), x) - xf(parton_of(-id), x); }, 1e-16, 0),
                  id % 3, 1e-6);
    }
  }
  // HERAPDF2.0 NLO has A_uv = 4.07, to which its rounded numbers must lead.
  const auto xf = collinear_problem(collinear_with({"start.form=herapdf"})).start;
  EXPECT_NEAR((xf(Parton::u, 1e-6) - xf(Parton::ubar, 1e-6)) / std::pow(1e-6, 0.713453), 4.07, 0.02);
  for (const auto& [key, words] :
       std::map<std::string, std::string>{{"evolution.start_scale=1.47", "charm mass"},
                                          {"start.parameters.Bg=-1", "Bg = -1"},
                                          {"start.parameters.Euv=-500", "Euv"},
                                          {"start.parameters.Ag=1", "no 'Ag'"}})
    expect_error([&, &own = key] { validate(collinear_with({"start.form=herapdf", own})); }, {words});
}

TEST(GridCheck, PassesRightBinsAndFindsWrongOnes) {
  for (const Keys& keys : {Keys{"start.form=kernel", "evolution.order=lo", "evolution.z_max=0.9"},
                           Keys{"start.form=herapdf", "evolution.coupling_scale=qt", "start.factor=3"}}) {
    Settings settings = coarse(collinear_with(keys));
    settings.run.chains = 200'000;
    RunControl control;
    control.hardware = hardware_of(BackendKind::cpu);
    RunOutcome outcome = evolve(settings, control);
    ASSERT_TRUE(outcome.agreement);
    EXPECT_GT(outcome.agreement->sums, 50);
    EXPECT_LT(outcome.agreement->chi2_per_sum, 2);
    // The chains are now taken for those of a coupling that is 2% larger.
    outcome.result.settings.evolution.alpha_s = 0.118 * 1.02;
    outcome.agreement = agreement_with_grid(outcome.result, 2);
    EXPECT_NE(join(warnings_of(outcome)).find("do not agree with the solution on a grid"), std::string::npos);
  }
}

}  // namespace
}  // namespace ccfm::test
