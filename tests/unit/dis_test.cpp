// The quark box, structure functions, and starts from a table.
#include "ccfm/ccfm.h"
#include "ccfm/ccfm.hpp"
#include "config/toml_writer.hpp"
#include "convolution/species.hpp"
#include "dis/structure_evaluator.hpp"
#include "formats/result_file.hpp"
#include "formats/start_table_file.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

TEST(Box, MeetsTheTable) {
  for (const auto& row : read_csv("reference/dis-coefficients.csv")) {
    const auto at = [&](const char* column) { return std::stod(row.at(column)); };
    const Polarised ours = box_coefficients(at("z"), at("kt2_over_Q2"), at("m2_over_Q2"));
    EXPECT_NEAR(ours.t, at("C_T"), 1e-5 * at("C_T")) << row.at("z") << " " << row.at("kt2_over_Q2");
    EXPECT_NEAR(ours.l, at("C_L"), 1e-5 * at("C_L")) << row.at("z") << " " << row.at("kt2_over_Q2");
  }
}

/// The toy gluon of the tables, as bin averages on the preset grid.
ResultData toy_gluon(const std::string& scheme) {
  ResultData toy;
  toy.settings =
      settings_with({"evolution.scheme=" + scheme, "start.form=standard", "start.A=[1, 0, 0, 0, 0, 0]"});
  toy.axes = make_axes(toy.settings);
  toy.axes.p.resize(30);
  Species& gluon = toy.species.emplace_back(blank_species(Parton::gluon, toy.axes, false));
  const auto density = [](const Point& at) {
    return std::pow(at.x, -0.25) * std::pow(1 - at.x, 5) * std::log1p(at.p * at.p) /
           ((1 + at.kt2) * std::pow(1 + at.kt2 / (at.p * at.p), 2));
  };
  for (std::size_t bin = 0; bin < toy.axes.bins(); ++bin) {
    gluon.value[bin] = bin_average<2>(toy.axes, bin, [&](const Point& at) { return at.kt2 * density(at); });
    const auto [ip, ik, ix] = toy.axes.place(bin);
    if (ik == 0)
      gluon.beyond[2 * ip * toy.axes.nx() + ix] =
          toy.axes.kt2_edges[0] * bin_average<2>(toy.axes, bin, density);
  }
  return toy;
}

TEST(StructureFunctions, OfTheToyGluonMeetTheTableInBothSchemes) {
  for (const auto& [scheme, factor] : {std::pair{"standard", 1.0}, {"updfevolv", std::numbers::pi}}) {
    const StructureEvaluator functions(toy_gluon(scheme), {});
    double worst = 0;
    for (const auto& row : read_csv("reference/dis-toy.csv")) {
      const auto at = [&](const std::string& column) { return std::stod(row.at(column)); };
      const auto ours = [&](const std::string& name) {
        return functions(from_name<Observable>(name, ""), std::array{DisPoint{at("x"), at("Q2"), 0.6}})[0]
                   .value /
               factor;
      };
      for (const std::string flavour : {"", "c", "b"}) {
        for (const std::string& name : {"F2" + flavour, "FL" + flavour}) {
          EXPECT_NEAR(ours(name) / at(name), 1, 2e-3) << name << " at " << row.at("x");
          worst = std::max(worst, std::abs(ours(name) / at(name) - 1));
        }
        EXPECT_NEAR(ours("sigma_r" + flavour) / (at("F2" + flavour) - 0.36 / 1.16 * at("FL" + flavour)), 1,
                    2e-3);
      }
    }
    fmt::print("{}: largest difference {:.1e}\n", scheme, worst);
  }
}

TEST(StructureFunctions, RefuseWhatTheyCannotGive) {
  ResultData toy = toy_gluon("standard");
  const auto refused = [&](Observable observable, const DisPoint& point, const Names& parts) {
    expect_error([&] { static_cast<void>(StructureEvaluator(toy, {})(observable, std::array{point})); },
                 parts);
  };
  refused(Observable::f2, {0.01, 1001}, {"Z exchange"});
  refused(Observable::f2, {1, 10}, {"x = 1"});
  refused(Observable::sigma_r, {0.01, 10}, {"needs a y"});
  refused(Observable::f2, {1e-6, 10}, {"p from 3.162 to 3162"});
  for (double& weight : toy.species[0].beyond) weight = 1;
  for (double& edge : toy.axes.kt2_edges) edge *= 1000;
  refused(Observable::f2, {0.01, 10}, {"widen kt2_edges"});
  toy.settings = {};
  refused(Observable::f2, {0.01, 10}, {"kernel", "fold"});
}

TEST(StructureFunctions, ErrorsMatchTheScatterBetweenSeeds) {
  constexpr int kSeeds = 20;
  const StartSettings start =
      settings_with({"start.form=standard", "start.A=[8.9, 0.125, 11.3, 0, 0, 0]"}).start;
  Settings settings = settings_with(
      {"grid.p=[2.2, 3, 5, 10, 30, 100]", "grid.x_edges=[1e-4, 1e-3, 1e-2, 0.03, 0.1, 0.3, 1]"});
  std::vector<Interpolated> runs;
  runs.reserve(kSeeds);
  for (int seed = 0; seed < kSeeds; ++seed) {
    const StructureEvaluator functions(fold(run(settings, 20'000, BackendKind::cpu, 50 + seed), start), {});
    runs.push_back(functions(Observable::f2, std::array{DisPoint{2e-3, 15}})[0]);
  }
  double mean = 0;
  double chi2 = 0;
  for (const Estimate& one : runs) mean += one.value / kSeeds;
  for (const Interpolated& one : runs) chi2 += std::pow((one.value - mean) / one.monte_carlo_error, 2);
  EXPECT_NEAR(std::sqrt(chi2 / (kSeeds - 1)), 1, 0.45);
}

TEST(StructureFunctions, InTheLibraries) {
  const Scratch scratch;
  ResultData toy = toy_gluon("standard");
  toy.settings.dis.m_charm = 1.3;
  save_result(toy, scratch / "toy.h5");
  const Result loaded = Result::load(scratch / "toy.h5");
  const double usual = StructureFunctions(loaded, {})(Observable::f2c, 1e-3, 60).value;
  EXPECT_NEAR(usual / 1.63702, 1, 2e-3);
  EXPECT_GT(StructureFunctions(loaded)(Observable::f2c, 1e-3, 60).value, 1.03 * usual);
  expect_error([&] { StructureFunctions(loaded, {0, 1, 5}); }, {"m_light"});

  ccfm_result* result = nullptr;
  ccfm_dis* dis = nullptr;
  const std::array masses = {0.1, 1.45, 4.75};
  double value = 0;
  ASSERT_EQ(ccfm_result_load((scratch / "toy.h5").c_str(), &result), CCFM_OK);
  ASSERT_EQ(ccfm_dis_new(result, masses.data(), &dis), CCFM_OK);
  EXPECT_EQ(ccfm_dis_value(dis, CCFM_F2C, 1e-3, 60, 0, &value, nullptr), CCFM_OK);
  EXPECT_EQ(value, usual);
  EXPECT_EQ(ccfm_dis_value(dis, 9, 1e-3, 60, 0, &value, nullptr), CCFM_INVALID_INPUT);
  ccfm_dis_free(dis);
  ccfm_result_free(result);
}

/// A Gaussian at small x that turns into a power at large x, so no change of scale makes it factorise.
double mixed_start(double x, double kt2) {
  return std::pow(1 - x, 4) *
         (std::pow(x, -0.2) * std::exp(-kt2 / (0.5 - std::log(x))) + 30 * x / std::pow(1 + kt2, 2));
}

Settings tabulated(const Keys& keys, const std::function<double(double, double)>& start) {
  Config config = Config::parse(to_toml(settings_with(keys, coarse({}))));
  return parse_toml(config.set_start(start).to_toml(), "table");
}

class TableStart : public testing::TestWithParam<BackendKind> {
 protected:
  void SetUp() override { SKIP_WITHOUT(GetParam()); }
};

TEST_P(TableStart, IsWhatCountsAtTheStart) {
  const Settings settings = tabulated({"grid.p=[2.2]", "evolution.normalise=false"}, mixed_start);
  const ResultData result =
      run(settings, GetParam() == BackendKind::reference ? 60'000 : 400'000, GetParam());
  const Species& gluon = result.species[0];
  double chi2 = 0;
  int bins = 0;
  for (std::size_t bin = 0; bin < result.axes.bins(); ++bin) {
    if (gluon.error[bin] >= 0.05 * gluon.value[bin]) continue;
    const double expected = bin_average<8>(result.axes, bin, [](const Point& at) {
      return at.kt2 < 1e4 ? at.kt2 * mixed_start(at.x, at.kt2) : 0;
    });
    chi2 += std::pow((gluon.value[bin] - expected) / std::hypot(gluon.error[bin], 0.002 * expected), 2);
    ++bins;
  }
  EXPECT_GE(bins, 20);
  EXPECT_LT(chi2 / bins, 2);
}

INSTANTIATE_TEST_SUITE_P(On, TableStart,
                         testing::Values(BackendKind::cpu, BackendKind::cuda_host, BackendKind::reference,
                                         BackendKind::cuda),
                         [](const auto& test) { return identifier(name_of(test.param)); });

TEST(StartTable, OfTheSaturationFormEvolvesAsThatForm) {
  const auto saturation = [](double x, double kt2) {
    const double r2 = std::pow(x / 4.1e-5, 0.277);
    return 3 * 74.78 / (4 * std::pow(std::numbers::pi, 2) * 0.2) * r2 * kt2 * std::exp(-r2 * kt2) *
           std::pow(1 - x, 4.2);
  };
  for (const std::string scheme : {"evolution.scheme=standard", "evolution.scheme=updfevolv"}) {
    const Settings direct = settings_with(
        {scheme, "start.form=saturation", "start.A=[1, 74.78, 0.277, 4.1e-5, 0.2, 4.2]"}, coarse({}));
    expect_agreement(run(tabulated({scheme}, saturation), 400'000), run(direct, 400'000, BackendKind::cpu, 2),
                     100);
  }
}

TEST(StartTable, IsReadInAnyOrderAndItsGapsAreNamed) {
  std::string rows;
  for (const double kt2 : {10.0, 0.1, 1.0}) {
    for (const double x : {1.0, 1e-7, 1e-3}) rows += fmt::format("{},{},{}\n", kt2, (1 - x) / kt2, x);
  }
  StartSettings start;
  parse_start_table("kt2,xA,x\n" + rows, "in", ignore, start);
  EXPECT_EQ(start.table_x, (std::vector{1e-7, 1e-3, 1.0}));
  EXPECT_EQ(start.table_values.value().at(4), 0.999);
  const auto refused = [&](const std::string& text, const Names& parts) {
    expect_error([&] { parse_start_table("kt2,xA,x\n" + text, "in", ignore, start); }, parts);
  };
  refused(rows + "1,2,1\n", {"in:11", "twice"});
  refused(rows + "5,2,1\n", {"no row for x = 1e-07 and kt2 = 5"});
  refused(rows + "1,-2,0.5\n", {"in:11", "negative"});
  refused(rows + "1,2,-4.6\n", {"in:11", "logarithms"});
  expect_error([] { settings_with({"start.form=table"}); }, {"needs table"});
  expect_error([] { settings_with({"start.table=t.txt"}); }, {"needs form"});
}

}  // namespace
}  // namespace ccfm::test
