// Spectra of lepton pairs: against a table, against closed forms, and in a fit.
#include <random>

#include "collinear/solution.hpp"
#include "data/spectra.hpp"
#include "drell_yan/phase_space.hpp"
#include "drell_yan/spectrum.hpp"
#include "fit/search.hpp"
#include "formats/config_file.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

using Span = std::array<double, 2>;

/// A grid that serves the Z alone.
Settings around_the_z(Settings settings) {
  std::vector<double> x_edges = make_axes(settings).x_edges;
  std::erase_if(x_edges, [](double x) { return x < 1e-5; });
  settings.grid.x_edges = x_edges;
  settings.grid.p = {{50, 60, 72, 86, 103, 124, 150}};
  settings.region = {1e-4, 0.3, 0.5, 0.3, 150};
  return settings;
}

ResultData with_errors(Settings settings, std::uint64_t chains, std::uint64_t seed = 1) {
  settings.run.chains = chains;
  settings.run.seed = seed;
  RunControl control;
  control.hardware = hardware_of(BackendKind::cpu);
  control.with_deviations = true;
  return evolve(settings, control).result;
}

TEST(DrellYan, MeetsItsTable) {
  Settings settings = around_the_z(load_config(data_path("reference/drell-yan.toml"), ignore));
  settings.grid.p->insert(settings.grid.p->begin(), {6.5, 7.7, 9.2, 11, 15, 22, 33});
  const ResultData result = with_errors(settings, 4'000'000);
  const Beam beam(result, {8, 120}, 2);
  double worst = 0;
  for (const auto& row : read_csv("reference/drell-yan.csv")) {
    const auto of = [&](const char* name) { return std::stod(row.at(name)); };
    const PairSelection pairs{
        of("sqrt_s"),    {of("mass_min"), of("mass_max")},   Span{of("y_min"), of("y_max")},
        of("lepton_pt"), Span{of("eta_min"), of("eta_max")}, from_name<Beams>(row.at("beams"), "")};
    const Estimate found = QtSpectrum(beam, pairs, {{of("qt_min"), of("qt_max")}}, {2}).estimates().front();
    EXPECT_NEAR(found.value / of("value"), 1, 0.01)
        << pairs.sqrt_s << " " << of("y_min") << " " << of("qt_min");
    EXPECT_LT(found.error, 0.005 * found.value);
    worst = std::max(worst, std::abs(found.value / of("value") - 1));
  }
  std::cout << "largest difference " << worst << "\n";
}

// The couplings and the integrals are written out again here, for a mass range so narrow that it is one mass.
TEST(DrellYan, IsTheCollinearCrossSectionOverAllQtWithErrorsThatMatchTheScatter) {
  const Settings settings = around_the_z(settings_with({"evolution.scheme=pb"}));
  const CollinearSolution solution(collinear_problem(settings), XGrid(1e-5, kFineSpacing), 100);
  const double mass = 88;
  const NodeValues at_mass = solution.at(mass);
  const auto xf = [&](int id, double y) {
    return solution.grid()
        .at(mass / 1960 * std::exp(y))
        .of(species_values(at_mass, parton_of(id), solution.grid().size()));
  };
  const double s2 = 0.23127;
  const double detuning = mass * mass - kZMass * kZMass;
  const double chi2 =
      std::pow(mass * mass / (4 * s2 * (1 - s2)), 2) / (detuning * detuning + std::pow(kZMass * 2.4952, 2));
  const double chi = chi2 * detuning * 4 * s2 * (1 - s2) / (mass * mass);
  double expected = 0;
  for (const int id : {1, 2, 3, 4, 5, -1, -2, -3, -4, -5}) {
    const double e = id % 2 == 0 ? 2.0 / 3 : -1.0 / 3;
    const double v = std::copysign(0.5, e) - 2 * e * s2;
    const double ve = 2 * s2 - 0.5;
    expected += (e * e - 2 * e * v * ve * chi + (v * v + 0.25) * (ve * ve + 0.25) * chi2) *
                integrate([&](double y) { return xf(id, y) * xf(id, -y); }, -0.5, 1.5);
  }
  expected *= 0.3893794e9 * 4 * std::numbers::pi / (9 * 128 * 128 * std::pow(mass, 4)) * 2 * mass * 0.02;

  constexpr int kSeeds = 12;
  const std::array pairs = {
      PairSelection{1960, {mass - 0.01, mass + 0.01}, Span{-0.5, 1.5}, 0, {}, Beams::ppbar}};
  double mean = 0;
  double squares = 0;
  for (int seed = 1; seed <= kSeeds; ++seed) {
    const Estimate found = spectra_of(with_errors(settings, 100'000, seed), pairs, {{0, 1000}}, true).front();
    mean += 1000 * found.value / expected / kSeeds;
    squares += std::pow((found.value - expected / 1000) / found.error, 2) / kSeeds;
  }
  std::cout << "ratio " << mean << ", width of the pulls " << std::sqrt(squares) << "\n";
  EXPECT_NEAR(mean, 1, 0.007);
  EXPECT_NEAR(std::sqrt(squares), 1, 0.5);
}

// Below a dynamic q0 nothing branches.
TEST(DrellYan, GaussianDensitiesGiveAGaussian) {
  const double width2 = 2;
  const ResultData result =
      with_errors(around_the_z(settings_with({"evolution.scheme=pb", "evolution.z_max=dynamic",
                                              "evolution.q0=400", "evolution.intrinsic_kt2=2"})),
                  2'000'000);
  const Beam beam(result, {66, 116}, 2);
  const std::vector<Range> bins = qt_bins(std::array{0.0, 0.5, 1.0, 2.0, 3.0, 5.0});
  const PairSelection pairs{8000, {66, 116}, Span{0, 1}};
  const double whole = 30 * QtSpectrum(beam, pairs, {{0, 30}}, {2, false}).values().front();
  const QtSpectrum spectrum(beam, pairs, bins, {2, false, 1});
  for (const double widening : {0.0, 0.1, 3.0}) {
    const auto above = [&](double qt) { return std::exp(-qt * qt / (2 * (width2 + widening))); };
    for (std::size_t i = 0; i < bins.size(); ++i) {
      const double share = spectrum.values(widening)[i] * (bins[i].high - bins[i].low) / whole;
      EXPECT_NEAR(share / (above(bins[i].low) - above(bins[i].high)), 1, 0.005) << widening << " " << i;
    }
  }
}

// Here the leptons are boosted from the pair's rest frame: along its qT first, which gives the Collins-Soper
// axes.
TEST(DrellYan, TheAcceptanceIsThatOfBoostedLeptons) {
  std::mt19937_64 engine(1);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const auto& [mass, y, qt, pt, eta] : {std::tuple{91.0, 2.2, 3.0, 20.0, Span{-2.4, 2.4}},
                                             {60.0, 3.0, 45.0, 20.0, Span{2, 4.5}},
                                             {45.0, -0.3, 30.0, 25.0, Span{-1, 3}}}) {
    double passed = 0;
    double all = 0;
    for (int event = 0; event < 400'000; ++event) {
      const double c = uniform(engine);
      const double phi = std::numbers::pi * uniform(engine);
      bool passes = true;
      for (const double side : {0.5, -0.5}) {
        const double along = side * mass * std::sqrt(1 - c * c) * std::cos(phi);
        const double across = side * mass * std::sqrt(1 - c * c) * std::sin(phi);
        const double own_pt = std::hypot(std::hypot(1, qt / mass) * along + qt / 2, across);
        const double own_eta = y + std::asinh(side * mass * c / own_pt);
        passes = passes && own_pt > pt && own_eta > eta[0] && own_eta < eta[1];
      }
      all += 1 + c * c;
      passed += passes ? 1 + c * c : 0;
    }
    EXPECT_GT(passed / all, 0.02);
    EXPECT_NEAR(acceptance({8000, {40, 120}, {}, pt, eta}, mass, y, qt), passed / all, 0.0025) << mass;
  }
}

TEST(DrellYan, RefusesByNameWhatItCannotServe) {
  const auto refused = [](const Keys& keys, const PairSelection& pairs,
                          const std::vector<std::string>& words) {
    const ResultData result = run(settings_with(keys, around_the_z(settings_with({keys.front()}))), 3000);
    expect_error([&] { spectra_of(result, std::array{pairs}, {{0, 30}}, true); }, words);
  };
  const PairSelection z{8000, {66, 116}};
  const std::string pb = "evolution.scheme=pb";
  refused({"evolution.scheme=updfevolv"}, z, {"updfevolv", "soft sea"});
  refused({pb, "start.form=kernel"}, z, {"fold it first"});
  refused({pb}, {8000, {20, 116}}, {"p from 20"});
  refused({pb}, {1e5, {66, 116}}, {"need x from"});
  refused({pb, "grid.kt2_edges=[0.001, 0.002, 1, 100]"}, z, {"highest kt"});
  refused({pb, "grid.kt2_edges=[10, 1e3, 1e6]"}, z, {"lowest kt"});
  refused({pb}, {8000, {66, 116}, Span{3, 4}, 0, Span{-2, 2}}, {"no pair"});
  refused({pb}, {50, {66, 116}}, {"sqrt(s)"});
  expect_error([] { qt_bins(std::array{0.0, 2.0, 2.0}); }, {"must rise"});
}

TEST(DrellYan, AFitFindsTheWidthAndTheFactorOfAnotherEvolution) {
  Settings settings = around_the_z(
      settings_with({"evolution.scheme=pb", "evolution.coupling_scale=qt", "evolution.intrinsic_kt2=2.5"}));
  const std::array pairs = {PairSelection{1960, {66, 116}, Span{-1, 1}, 0, {}, Beams::ppbar}};
  const std::vector<Range> bins = qt_bins(std::array{0.0, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0});
  const auto truth = spectra_of(with_errors(settings, 600'000, 7), pairs, bins, false);
  std::string table;
  for (std::size_t i = 0; i < bins.size(); ++i)
    table +=
        fmt::format("{} {} {} {}\n", bins[i].low, bins[i].high, 3 * truth[i].value, 0.03 * truth[i].value);
  settings = prepared_for_fit(
      settings_with({"evolution.intrinsic_kt2=1", "fit.free=intrinsic_kt2", "run.chains=4e5"}, settings));
  const FitReport report = search(settings, {parse_spectrum(table, "in", pairs[0], ignore)},
                                  {hardware_of(BackendKind::cpu), {}, {}})
                               .report;
  EXPECT_EQ(report.status, FitStatus::converged) << report.message;
  EXPECT_NEAR(report.parameters.at(0).value, 2.5, report.parameters[0].error);
  EXPECT_LT(report.parameters[0].error, 0.15);
  EXPECT_NEAR(report.sets.at(0).factor, 3, 0.06);
}

}  // namespace
}  // namespace ccfm::test
