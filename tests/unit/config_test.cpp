// TOML and steering files.
#include "config/toml_writer.hpp"
#include "formats/config_file.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

void expect_refused(const std::string& text, const std::vector<std::string>& parts) {
  expect_error([&] { parse_config(text, "in", ignore); }, parts);
}

TEST(Toml, ErrorsNameTheFileLineKeyAndAllowedValues) {
  expect_refused("[evolution]\n\nlamda_qcd = 0.2\n", {"in:3", "lamda_qcd", "did you mean 'lambda_qcd'"});
  expect_refused("[start]\nq0 = 2\n", {"in:2", "'q0' in [evolution]"});
  expect_refused("q0 = 2\n", {"in:1", "[evolution]"});
  expect_refused("[evolutoin]\n", {"in:1", "did you mean [evolution]"});
  expect_refused("[evolution]\nconstraint = 'kmz'\n", {"in:2", "constraint", "kmz", "ldc", "bfkl"});
  expect_refused("[evolution]\nq0 = nan\n", {"in:2", "q0", "NaN"});
  expect_refused("[evolution]\nq0 = inf\n", {"in:2", "q0", "0.25 to 500"});
  expect_refused("[evolution]\nq0 = '2'\n", {"in:2", "q0", "number"});
  expect_refused("[evolution]\nq0 = 2,2\n", {"in:2", "decimal comma"});
  expect_refused("[evolution]\nq0 = 2\nq0 = 3\n", {"in:3", "q0", "twice"});
  expect_refused("[run]\nchains = 1.5\n", {"in:2", "whole number"});
  expect_refused("[run]\nshard = '3/3'\n", {"in:2", "I/N"});
  expect_refused("[start]\nform = 'standard'\nA = [1, 2]\n", {"in:3", "6 numbers"});
}

TEST(Toml, OptionsThatDoNotCombineAreRefused) {
  expect_refused("[evolution]\nlambda_qcd = 0.3\nq0 = 0.35\n", {"in:3", "q0", "Lambda", "0.6"});
  expect_refused("[evolution]\nscheme = 'updfevolv'\nsea = 'tmd'\n", {"in:3", "sea", "standard"});
  expect_refused("[evolution]\nscheme = 'updfevolv'\nscale_rule = 'last-emission'\n",
                 {"in:3", "scale_rule", "first-crossing"});
  expect_refused("[evolution]\nalpha_s = 0.118\nlambda_qcd = 0.2\n", {"in:2", "not both"});
  expect_refused("[evolution]\nz_max = 0.999\n", {"in:2", "soft_coupling_scale"});
  expect_refused("[start]\nparton = 'sea'\n", {"in:2", "collinear"});
  expect_refused("[start]\nform = 'standard'\n", {"in:2", "A1"});
  expect_refused("[start]\nform = 'collinear'\n", {"in:2", "valence"});
  expect_refused("[grid]\np = [1, 10]\n", {"in:2", "q0"});
  expect_refused("[grid]\nx_edges = [0.1, 0.01]\n", {"in:2", "increase"});
}

TEST(Toml, AGridPastTheLimitIsRefused) {
  Names values;
  for (int i = 0; i < 900; ++i) values.push_back(std::to_string(3 * std::pow(1.005, i)));
  expect_refused(fmt::format("[grid]\nkt2_edges = [{0}]\np = [{0}]\n", join(values)),
                 {"in:2", "too large", "4000000"});
}

TEST(Toml, DefaultsAreTheManualsAndFollowQ0) {
  EXPECT_TRUE(physics_differences(load_config(data_path("reference/standard-manual.toml"), ignore),
                                  settings_with({"grid.preset=updfevolv"}))
                  .empty());
  const Settings settings = parse_toml("[evolution]\nq0 = 3\n[run]\nchains = 1e9\n", "in");
  EXPECT_EQ(settings.evolution.input_scale(), 3);
  EXPECT_EQ(settings.evolution.min_kt(), 3);
  EXPECT_EQ(settings.run.chains, 1'000'000'000);
}

constexpr const char* kStandAlone =
    "'my grid.dat'\noneLoop = 1\n saturation = 0\nIpdf = 0\nItarget = -2212\nIglu = 1\nIpgg = 2\nns = "
    "2\nikincut = 3\nQg = 1.8d0\nQs = 2.\n"
    "QCDlam = .25\nA1 = 0.41E-4\nA2 = 0.1\nA3 = 4\nA4 = 0.\nA5 = 0.\nA6 = -1.5\n";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

TEST(SteeringFile, StandAloneLayoutGivesADensity) {
  const Steering steering =
      parse_steering(kStandAlone, "in", [](const std::string& warning) { ADD_FAILURE() << warning; });
  EXPECT_EQ(steering.output, "my grid.dat");
  const Settings expected = settings_with(
      {"evolution.scheme=updfevolv", "evolution.ordering=one-loop", "evolution.splitting=singular",
       "evolution.hard_coupling_scale=q", "evolution.non_sudakov=running", "evolution.constraint=bfkl",
       "evolution.q0=1.8", "evolution.start_scale=2", "evolution.lambda_qcd=0.25",
       R"(start.parton=["gluon", "u_valence", "d_valence"])", "start.hadron=antiproton",
       "start.form=standard", "start.A=[0.41e-4, 0.1, 4, 0, 0, -1.5]"});
  EXPECT_EQ(to_toml(steering.settings), to_toml(expected));
}

TEST(SteeringFile, XFitterLayoutGivesAKernelAndWarnsOfAMissingSet) {
  std::string warnings;
  const Settings settings = parse_config("Xnorm = 2.5\nIpdf = 999123\nQg = 2.2\n", "in",
                                         [&](const std::string& warning) { warnings += warning; });
  EXPECT_EQ(settings.start.partons, std::vector{Parton::gluon});
  EXPECT_EQ(settings.start.form_of(Parton::gluon), named<StartForm>("kernel"));
  EXPECT_EQ(settings.start.factor, 2.5);
  EXPECT_NE(warnings.find("999123"), std::string::npos);
  EXPECT_NE(warnings.find("QCDlam"), std::string::npos);
}

TEST(SteeringFile, IpartonChoosesTheValenceQuark) {
  const std::string valence = replaced(kStandAlone, "Iglu = 1", "Iglu = 0");
  EXPECT_EQ(parse_config(valence + "Iparton = 1", "in", ignore).start.partons,
            std::vector{Parton::d_valence});
  EXPECT_EQ(parse_config(valence + "Iparton = 2", "in", ignore).start.partons,
            std::vector{Parton::u_valence});
  expect_refused(valence, {"in:6", "Iparton"});
}

TEST(SteeringFile, AmbiguousOrUnsupportedLinesAreNamed) {
  const std::string text = kStandAlone;
  expect_refused(replaced(text, "1.8d0", "1,8"), {"in:10", "Qg", "decimal comma"});
  expect_refused(text + "QG = 2\n", {"in:19", "Qg", "twice", "line 10"});
  expect_refused(replaced(text, "ns = 2", "ns = -1"), {"in:8", "ns = -1"});
  expect_refused(replaced(text, "ns = 2", "ns = 3"), {"in:8", "ns = 3"});
  expect_refused(replaced(text, "-2212", "211"), {"in:5", "Itarget = 211"});
  expect_refused(replaced(text, "1.8d0", "0.3"), {"in:10", "Qg", "Lambda"});
  expect_refused(replaced(text, "ikincut", "ikinkut"), {"in:9", "did you mean ikincut"});
  expect_refused(replaced(text, "A6 = -1.5", ""), {"A6"});
  expect_refused(text + "Xnorm = 1\n", {"in:19", "Xnorm", "A1"});
}

}  // namespace
}  // namespace ccfm::test
