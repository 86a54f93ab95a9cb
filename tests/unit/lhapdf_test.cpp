// LHAPDF sets: how they are found, and what that library accepts in them.
#include <fmt/ranges.h>

#include <fmt/format.h>

#include <fstream>

#include "lhapdf/set.hpp"
#include "lhapdf/valence.hpp"
#include "physics/start.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

/// A small set in a directory that LHAPDF_DATA_PATH names.
class ToySet : public testing::Test {
 protected:
  using Knots = std::vector<double>;
  using Values = std::function<double(double x, double q)>;

  static double usual_u(double x, double q) { return 3 + std::log(x) / 4 + std::log(q); }

  void SetUp() override {
    std::filesystem::create_directory(scratch_ / "Toy");
    write_file(scratch_ / "pdfsets.index", "10 Other 1\n500 Toy 1\n");
    write_info("");
    write_member("Format: lhagrid1\n", {1e-4, 1e-2, 0.1, 1}, {{1, 2, 4}, {4, 20, 100}}, usual_u);
    setenv("LHAPDF_DATA_PATH", ("/nowhere:" + (scratch_ / "").string()).c_str(), 1);
  }
  void TearDown() override {
    unsetenv("LHAPDF_DATA_PATH");
    unsetenv("LHAPATH");
  }

  void write_info(const std::string& keys) {
    write_file(scratch_ / "Toy/Toy.info", "Format: lhagrid1\nNumMembers: 2\n" + keys);
  }

  /// x ubar is 1.
  void write_member(const std::string& header, const Knots& xs, const std::vector<Knots>& subgrids,
                    const Values& u) {
    data_ = header + "---\n";
    for (const Knots& qs : subgrids) {
      data_ += fmt::format("{}\n{}\n-2 2 21\n", fmt::join(xs, " "), fmt::join(qs, " "));
      for (const double x : xs) {
        for (const double q : qs) data_ += fmt::format("1 {} 5\n", u(x, q));
      }
      data_ += "---\n";
    }
    write_file(scratch_ / "Toy/Toy_0001.dat", data_);
  }

  /// A valence density with this many quarks.
  void write_valence(double number) {
    Knots xs;
    for (int i = 160; i >= 0; --i) xs.push_back(std::exp(-0.1 * i));
    write_member("", xs, {{1, 2, 4}},
                 [=](double x, double /*q*/) { return 1 + number * 4 * x * std::pow(1 - x, 3); });
  }

  static double u_at(double x, double q) { return load_lhapdf(find_lhapdf_member("501")).grid.xf(2, x, q); }

  Scratch scratch_;
  std::string data_;
};

TEST_F(ToySet, IsFoundByNameOrId) {
  for (const char* set : {"Toy/1", "501"}) {
    for (const double q : {3.0, 4.0, 50.0})
      EXPECT_NEAR(lhapdf_valence(set, 2, q).density(0.03), usual_u(0.03, q) - 1, 1e-12);
  }
  const auto valence = lhapdf_valence("501", 2, 3).density;
  EXPECT_NEAR(valence(1e-6) / valence(1e-5), valence(1e-5) / valence(1e-4), 1e-9);
}

TEST_F(ToySet, LhapathCountsOnlyWithoutTheNewerVariable) {
  setenv("LHAPATH", (scratch_ / "").c_str(), 1);
  setenv("LHAPDF_DATA_PATH", "/nowhere", 1);
  expect_error([] { find_lhapdf_member("Toy"); }, {"not found"});
  unsetenv("LHAPDF_DATA_PATH");
  EXPECT_NEAR(u_at(0.03, 3), usual_u(0.03, 3), 1e-12);
}

TEST_F(ToySet, TheKnotsDecideTheRange) {
  write_info("QMax: 1e5\nQMin: 3\nXMin: 0.05\nXMax: 1\n");
  write_member("", {1e-4, 1e-2, 0.1, 1, 1.2}, {{1, 2, 4, 4, 20, 100}}, usual_u);
  for (const double q : {1.5, 4.0, 50.0}) EXPECT_NEAR(u_at(0.03, q), usual_u(0.03, q), 1e-12);
  expect_error([] { lhapdf_valence("501", 2, 200); }, {"start_scale", "1 to 100"});
}

TEST_F(ToySet, TheInterpolatorIsHonouredAndTheMembersKeysWin) {
  const Knots xs = {0.125, 0.25, 0.5, 1};
  const Values square = [](double x, double /*q*/) { return std::pow(std::log2(x), 2); };
  const double between = std::sqrt(0.125);
  write_member("", xs, {{1, 2, 4}}, square);
  EXPECT_NEAR(u_at(between, 3), 2.25, 1e-12);
  write_info("Interpolator: linear\n");
  EXPECT_NEAR(u_at(0.375, 3), 2.5, 1e-12);
  write_member("Interpolator: log\n", xs, {{1, 2, 4}}, square);
  EXPECT_NEAR(u_at(between, 3), 2.5, 1e-12);
  write_member("Interpolator: logcubic\n", xs, {{1, 4}}, square);
  EXPECT_NEAR(u_at(between, 3), 2.5, 1e-12) << "two knots in Q make it linear in x too";
}

TEST_F(ToySet, ForcePositiveIsHonoured) {
  write_member("", {1e-4, 1e-2, 0.1, 1}, {{1, 2, 4}}, [](double /*x*/, double /*q*/) { return -1.0; });
  for (const auto& [setting, value] : {std::pair{0, -1.0}, {1, 0.0}, {2, 1e-10}}) {
    write_info(fmt::format("ForcePositive: {}\n", setting));
    EXPECT_NEAR(u_at(0.03, 3), value, 1e-14);
  }
}

TEST_F(ToySet, OnlyAProtonIsScaledToTwoQuarks) {
  const Settings settings = settings_with({"start.parton=u_valence", "start.pdf=501", "run.method=direct"});
  for (const auto& [particle, number, kept] : {std::tuple{"2212", 1.97, 2.0},
                                               {"1000822080", 1.4, 1.4},
                                               {"1000020030", 1.97, 1.97},
                                               {"211", 1.0, 1.0},
                                               {"2212", 0.9, 0.9}}) {
    write_info(fmt::format("Particle: {}\n", particle));
    write_valence(number);
    bool warned = false;
    const Cascade cascade =
        make_cascade(settings, settings.cascades().front(), [&](const std::string&) { warned = true; });
    EXPECT_NEAR(cascade.conserved, kept, 1e-3) << particle;
    EXPECT_EQ(warned, kept != 2) << particle;
    const SampledStart start = sample_start(settings, {Parton::u_valence}, 1, ignore);
    EXPECT_NEAR(start.valence_numbers.empty() ? 2 : start.valence_numbers.at(Parton::u_valence), kept, 1e-3);
  }
  write_valence(-0.3);
  expect_error([] { lhapdf_valence("501", 2, 3); }, {"negative", "polarised"});
}

TEST_F(ToySet, ProblemsAreNamed) {
  expect_error([] { lhapdf_valence("Absent", 2, 3); }, {"Absent", "/nowhere", "LHAPDF_DATA_PATH"});
  expect_error([] { lhapdf_valence("11", 2, 3); }, {"Other", "11", "/nowhere"});
  expect_error([] { lhapdf_valence("502", 2, 3); }, {"no member 2"});
  expect_error([] { lhapdf_valence("501", 2, 0.5); }, {"start_scale", "1 to 100"});
  expect_error([] { lhapdf_valence("501", 1, 3); }, {"no parton 1"});
  for (std::size_t length = 0; length < data_.size() - 1; ++length) {
    const std::string cut = data_.substr(0, length);
    std::ofstream(scratch_ / "Toy/Toy_0001.dat") << cut;
    // A file that ends with a subgrid is a whole set with a shorter range.
    const bool whole = length > 30 && trim(cut).ends_with("---");
    expect_error([] { lhapdf_valence("501", 2, 50); }, {whole ? "1 to 4" : "Toy_0001.dat"});
  }
  write_file(scratch_ / "Toy/Toy.info", "Format: [\n");
  expect_error([] { lhapdf_valence("501", 2, 3); }, {"Toy.info", "YAML"});
}

}  // namespace
}  // namespace ccfm::test
