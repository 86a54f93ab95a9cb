// The readers of measurements.
#include "fit/data.hpp"
#include "data/nnpdf_data.hpp"
#include "data/xfitter_data.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

std::string sample_data(const std::string& layout) {
  return read_file(data_path("../fuzz/seeds/xfitter_data/" + layout), kMebibyte);
}

std::string edited(std::string text, const std::string& old, const std::string& fresh) {
  return text.replace(text.find(old), old.size(), fresh);
}

TEST(XfitterData, TheOldLayoutIsRead) {
  const DataSet set = parse_xfitter_data(sample_data("old-layout"), "in", ignore);
  EXPECT_EQ(set.name, R"(A "toy" set)");
  EXPECT_EQ(set.quantity, "sigma_rc");
  ASSERT_EQ(set.points.size(), 2);
  ASSERT_EQ(set.sources.size(), 2);
  EXPECT_TRUE(set.sources[0].power == 1 && set.sources[1].power == 0 && set.sources[1].name == "scale");
  const Measurement& row = set.points[1];
  EXPECT_TRUE(dis_point(row).x == 1e-3 && dis_point(row).q2 == 20 && dis_point(row).y == 0.2 &&
              row.value == 0.8 && row.line == 21);
  EXPECT_DOUBLE_EQ(row.statistical, 0.01);
  EXPECT_DOUBLE_EQ(row.uncorrelated, 0.05);
  EXPECT_DOUBLE_EQ(row.constant, 0.005);
  EXPECT_EQ(row.correlated, (std::vector{0.025, 0.005}));
  EXPECT_DOUBLE_EQ(parse_xfitter_data(edited(sample_data("old-layout"), "'y'", "'other'"), "in", ignore)
                       .points[1]
                       .kinematics[2],
                   2e4 / (318 * 318));
}

TEST(XfitterData, TheLayoutWithTermsIsRead) {
  const DataSet set = parse_xfitter_data(sample_data("thexp-layout"), "in", ignore);
  EXPECT_EQ(set.quantity, "FL");
  ASSERT_EQ(set.sources.size(), 1);
  EXPECT_DOUBLE_EQ(set.points.at(0).correlated[0], (2 * 0.03 + 0.02) / 2);
  EXPECT_EQ(parse_xfitter_data(edited(sample_data("thexp-layout"), "FL:flav=incl", "F2:flav=b"), "in", ignore)
                .quantity,
            "F2b");
}

TEST(XfitterData, ForceAdditiveChangesTheCorrelatedSourcesAlone) {
  const std::string text = edited(sample_data("old-layout"), "NInfo", "ForceAdditive = true, NInfo");
  const DataSet set = parse_xfitter_data(text, "in", ignore);
  EXPECT_EQ(set.sources.at(0).power, 0);
  EXPECT_DOUBLE_EQ(set.points.at(1).statistical, 0.01);
  EXPECT_DOUBLE_EQ(set.points.at(1).uncorrelated, 0.05);
}

TEST(XfitterData, WhatIsNotUsedIsNamed) {
  const auto warnings = [](const std::string& text) {
    std::string all;
    parse_xfitter_data(text, "in", [&](const std::string& warning) { all += warning; });
    return all;
  };
  const std::string text = sample_data("old-layout");
  EXPECT_EQ(warnings(text), "");
  EXPECT_NE(warnings(edited(text, "'y'", "'eta'")).find("'eta' is not used"), std::string::npos);
  EXPECT_NE(warnings(edited(text, "&PlotDesc", "&Cuts")).find("&cuts is not used"), std::string::npos);
  EXPECT_NE(warnings(edited(sample_data("thexp-layout"), "echarge", "scale")).find("'scale' is not used"),
            std::string::npos);
}

TEST(XfitterData, ProblemsNameTheirLineAndCause) {
  const auto refused = [](const char* layout, const std::string& old, const std::string& fresh,
                          const Names& parts) {
    expect_error(
        [&] { check_data({}, {parse_xfitter_data(edited(sample_data(layout), old, fresh), "in", ignore)}); },
        parts);
  };
  refused("old-layout", "NC e+-p charm", "CC e+-p", {"charged-current", "does not predict"});
  refused("old-layout", "NC e+-p charm", "pp jets", {"in:4", "'pp jets' is not supported"});
  refused("old-layout", "NData = 3", "NData = 4", {"in:21", "3 of the 4 rows"});
  refused("old-layout", "NColumn = 13", "NColumn = 14", {"in:7", "column 14"});
  refused("old-layout", "Percent", "Percnt", {"in:10", "did you mean Percent"});
  refused("old-layout", ", 3*.TRUE.", "", {"in:10", "every error column"});
  refused("old-layout", "318., 1.", "318., 0.", {"in:13", "not reduced"});
  refused("old-layout", "'sqrt(S)'", "'A1'", {"in:12", "nuclear target"});
  refused("old-layout", "'sqrt(S)'", "'ratio'", {"in:12", "ratio of two targets"});
  refused("thexp-layout", "echarge=1", "A1=56", {"in:5", "nuclear target"});
  refused("old-layout", "scale:A", "scale:O", {"in:8", ":O"});
  refused("old-layout", "charm'", "charm", {"in:4", "not closed"});
  refused("old-layout", "0.50", "0,50", {"in:19", "decimal comma"});
  refused("old-layout", "0.50", "NaN", {"in:19", "column 5"});
  refused("old-layout", "0.50", "-0.5", {"in:19", "above 0"});
  refused("old-layout", " 0.5\n", "\n", {"in:21", "12 numbers"});
  refused("old-layout", "&End", "", {"in:15", "&End"});
  refused("thexp-layout", "DISNC", "DISCC", {"in:5", "charged current"});
  refused("thexp-layout", "Expr = 'R'", "Expr = 'R*K'", {"in:6", "R*K"});
  refused("thexp-layout", "type=FL", "type=F3", {"in:5", "f3"});
  refused("thexp-layout", "\"stat\"", "\"total\"", {"in:13", "no uncorrelated error"});
  const DataSet set = parse_xfitter_data(sample_data("old-layout"), "in", ignore);
  expect_error([&] { check_data({}, {set, set}); }, {"each set once"});
}

TEST(PackagedData, BothStylesOfYamlAreReadAndProblemsAreNamed) {
  const Scratch scratch;
  const std::string definitions =
      "definitions:\n  stat: {treatment: ADD, type: UNCORR}\n  own: {treatment: MULT, type: UNCORR}\n"
      "  sys: {treatment: MULT, type: SHARED}\n";
  const auto load = [&](const std::string& bins) {
    write_file(scratch / "uncertainties_L.yaml", definitions + bins);
    return load_packaged({{"toy", "", "sigma_r", dis_columns(), {}, {}}, ".", "L"}, scratch / "",
                         [](const DataSet&, const Measurement& point) { return dis_point(point).q2 > 5; });
  };
  write_file(scratch / "data_L.yaml", "data_central:\n- 1.0\n- 2.0\n");
  write_file(scratch / "kinematics_L.yaml",
             "bins:\n- {x: {mid: 0.1}, Q2: {mid: 2}, y: {mid: 0.3}}\n- {x: {mid: 0.2}, Q2: {mid: 9}, y: "
             "{mid: 0.4}}\n");
  const std::string block = "bins:\n- stat: 1\n  own: 1\n  sys: 1\n- stat: 0.02\n  own: 0.04\n  sys: -0.06\n";
  for (const std::string& bins :
       {block, std::string("bins: [{stat: 1, own: 1, sys: 1}, {sys: -0.06, stat: 0.02, own: 0.04}]")}) {
    const DataSet set = load(bins);
    ASSERT_EQ(set.points.size(), 1);
    const Measurement& row = set.points[0];
    EXPECT_TRUE(dis_point(row).y == 0.4 && row.statistical == 0.01 && row.uncorrelated == 0.02 &&
                row.correlated.at(0) == -0.03);
    EXPECT_EQ(set.sources.at(0).name, "SHARED");
  }
  expect_error([&] { load(edited(block, "0.04", ".nan")); }, {"uncertainties_L.yaml:10", "finite"});
  expect_error([&] { load(edited(block, "own: 0.04", "odd: 0.04")); }, {"uncertainties_L.yaml:10", "'odd'"});
  expect_error([&] { load(block.substr(0, 34)); }, {"data_L.yaml", "2 points", "1 rows"});
}

TEST(PackagedData, HeraHasItsPoints) {
  const auto count = [](const Keys& keys) {
    std::size_t points = 0;
    for (const DataSet& set : load_data(settings_with(keys), 2, ignore)) points += set.points.size();
    return points;
  };
  EXPECT_EQ(count({}), 447);
  EXPECT_EQ(count({R"(fit.data=["hera-charm", "hera-beauty"])", "fit.q2_min=0", "fit.x_max=1"}),
            51 + 26);  // Less one each at 2000.
  expect_error([&] { count({"fit.x_max=1e-9", "fit.data=hera-charm"}); }, {"no point of hera-charm"});
  expect_error([&] { count({"fit.data=HERA"}); }, {"'HERA' is no file"});
}

}  // namespace
}  // namespace ccfm::test
