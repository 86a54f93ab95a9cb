// Seeded properties of every reader: the way a file was typed or saved changes nothing, and damage never
// gives anything but an Error.
#include <fstream>
#include <random>

#include "config/toml_writer.hpp"
#include "data/spectra.hpp"
#include "data/xfitter_data.hpp"
#include "formats/config_file.hpp"
#include "formats/point_list.hpp"
#include "formats/result_file.hpp"
#include "formats/text_grid.hpp"
#include "formats/tmdlib_reader.hpp"
#include "lhapdf/set.hpp"
#include "support.hpp"
#include "util/encoding.hpp"

namespace ccfm::test {
namespace {

class Readers : public testing::Test {
 protected:
  std::size_t below(std::size_t count) { return engine_() % count; }
  std::string one_of(const Names& options) { return options[below(options.size())]; }
  std::string blanks() { return one_of({"", " ", "\t", "  \t "}); }
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(below(100'000)) / 100'000;
  }

  /// The lines as some editor might save them.
  std::string saved(const Names& lines) {
    const std::string ending = one_of({"\n", "\r\n", "\r"});
    std::string text;
    for (const auto& line : lines)
      text += one_of({"", ending, "# a note, with = in it" + ending}) + blanks() + line + blanks() +
              one_of({"", " # 1,5"}) + ending;
    if (below(2) == 0) text.resize(text.size() - ending.size());
    const std::size_t encoding = below(6);
    if (encoding < 2) return (encoding == 0 ? "" : "\xEF\xBB\xBF") + text;
    const bool big = encoding % 2 == 0;
    std::string wide = encoding < 4 ? "" : (big ? "\xFE\xFF" : "\xFF\xFE");
    for (const char c : text) wide += big ? std::string{'\0', c} : std::string{c, '\0'};
    return wide;
  }

  std::string fortran_number(double value) {
    std::string text = fmt::format("{:.17e}", value);
    text.replace(text.find('e'), 1, one_of({"e", "E", "d", "D"}));
    return one_of({text, fmt::format("{}", value), fmt::format("{:+}", value)});
  }

  std::string damaged(std::string bytes) {
    const std::size_t at = below(bytes.size());
    switch (below(4)) {
      case 0:
        return bytes.substr(0, at);
      case 1:
        return bytes.erase(at, 1 + below(8));
      case 2:
        return bytes.insert(at,
                            one_of({"-", "9e99", "nan", ",", "\n", "[", "'", "\xFF", std::string(1, '\0')}));
      default:
        bytes[at] = static_cast<char>(bytes[at] ^ (1 << below(8)));
        return bytes;
    }
  }

  /// Anything but an Error escapes, and fails the test. Much of the damage must be noticed.
  void expect_robust(const std::string& sound, int trials,
                     const std::function<void(const std::string&)>& read) {
    read(sound);
    int refused = 0;
    for (int trial = 0; trial < trials; ++trial) {
      try {
        read(damaged(sound));
      } catch (const Error&) {
        ++refused;
      }
    }
    EXPECT_GT(refused, trials / 3);
  }

  std::mt19937_64 engine_{2014};
};

TEST_F(Readers, Toml) {
  std::string text;
  for (int trial = 0; trial < 300; ++trial) {
    Settings settings = settings_with({"evolution.constraint=" + one_of(names(Constraint{})),
                                       "evolution.sea=" + one_of(names(Sea{})),
                                       one_of({"evolution.alpha_s=0.118", "evolution.lambda_qcd=0.3"}),
                                       "run.seed=" + std::to_string(engine_() / 2),
                                       one_of({"start.parton=u_valence", "start.valence_form=kernel",
                                               R"(start.parton=["d_valence", "gluon"])"})});
    settings.evolution.q0 = between(1, 3);
    settings.start.pdf = one_of({"builtin", "a \"b\" \\ #c\n", "10800"});
    text = to_toml(below(2) == 0 ? settings : coarse(settings));
    const auto lines = split(text, '\n');
    ASSERT_EQ(to_toml(parse_config(saved({lines.begin(), lines.end()}), "in", ignore)), text);
  }
  expect_robust(text, 2000, [](const std::string& bytes) { parse_config(bytes, "in", ignore); });
}

TEST_F(Readers, Steering) {
  std::string plain;
  for (int trial = 0; trial < 300; ++trial) {
    const std::map<std::string, double> items = {{"oneLoop", below(2)},
                                                 {"Ipgg", below(4)},
                                                 {"ns", below(3)},
                                                 {"ikincut", below(4)},
                                                 {"Qg", between(1, 3)},
                                                 {"Qs", between(1, 3)},
                                                 {"QCDlam", between(0.1, 0.3)},
                                                 {"A1", between(0.1, 2)},
                                                 {"A2", between(-1, 1)},
                                                 {"A3", between(0, 9)},
                                                 {"A4", 0},
                                                 {"A5", between(0, 1e-4)},
                                                 {"A6", 1}};
    plain = "'grid.dat'\n";
    Names lines = {one_of({"'grid.dat'", "\"grid.dat\""}), "! a remark", "C     another"};
    for (const auto& [key, value] : items) {
      plain += fmt::format("{} = {}\n", key, value);
      lines.push_back(one_of({key, lower_case(key)}) + blanks() + "=" + blanks() + fortran_number(value));
    }
    std::shuffle(lines.begin(), lines.end(), engine_);
    const std::string bytes = saved(lines);
    ASSERT_EQ(to_toml(parse_config(bytes, "in", ignore)), to_toml(parse_config(plain, "in", ignore)));
    ASSERT_EQ(parse_steering(decode_text(bytes, "in"), "in", ignore).output, "grid.dat");
  }
  expect_robust(plain, 2000, [](const std::string& bytes) { parse_config(bytes, "in", ignore); });
}

TEST_F(Readers, SteeringAsTheFortranTakesIt) {
  const std::string common =
      "oneLoop = 0\nIpdf = 0\nItarget = 2212\nIglu = 1\nIpgg = 1\nns = 1\nikincut = 2\n"
      "Qs = 2.2\nQCDlam = 0.2\n";
  const std::string density =
      common + "saturation = 0\nA1 = 1.\nA2 = 0.\nA3 = 4.\nA4 = 0.\nA5 = 0.\nA6 = 0.\n";
  for (const std::string value : {"1.8 GeV", "1.8, the cut", "1.8                     2.2", "18d-1"}) {
    const Steering steering = parse_steering("my-grid.dat\nQg = " + value + "\n" + density, "in", ignore);
    EXPECT_EQ(steering.output, "my-grid.dat");
    EXPECT_EQ(steering.settings.evolution.q0, 1.8) << value;
  }
  expect_error([&] { parse_steering("Qg = 1,8\n" + density, "in", ignore); }, {"in:1", "decimal comma"});
  expect_error([&] { parse_steering("Qg = 1. 8\n" + density, "in", ignore); }, {"in:1", "one number or two"});

  std::string warnings;
  const Steering kernel = parse_steering("Xnorm = 1.\nsaturation = 1\nQg = 2.2\n" + common + "END\n", "in",
                                         [&](const std::string& text) { warnings += text; });
  EXPECT_EQ(kernel.settings.start.main_form(), named<StartForm>("kernel"));
  EXPECT_NE(warnings.find("saturation = 1 is ignored"), std::string::npos);
  EXPECT_NE(warnings.find("'END' follows"), std::string::npos);
}

TEST_F(Readers, APointListsHeaderMayBeAComment) {
  std::string warnings;
  const auto first = [&](const std::string& header) {
    return parse_point_list(header + "\n0.001 100 25\n", "in", true,
                            [&](const std::string& text) { warnings += text; })
        .at(0)
        .point;
  };
  for (const char* header : {"# x p kt2", "# made by hand\n# columns: x, p [GeV], k_t^2 [GeV^2]"})
    EXPECT_EQ(first(header).kt2, 25) << header;
  EXPECT_EQ(first("# some points").kt2, 100);
  EXPECT_EQ(warnings, "");
  EXPECT_EQ(first("# x p kt").kt2, 100);
  EXPECT_NE(warnings.find("whatever '# x p kt' says"), std::string::npos);
}

TEST_F(Readers, PointList) {
  for (int trial = 0; trial < 300; ++trial) {
    const std::string gap = one_of({" ", "\t", ",", ", ", ";"});
    const bool reordered = below(2) == 0;
    const Point point{between(0, 1), between(0, 100), between(0, 100)};
    Names fields = {fortran_number(point.x), fortran_number(point.kt2), fortran_number(point.p)};
    if (reordered) std::reverse(fields.begin(), fields.end());
    const std::string header =
        reordered ? join({"P", "kt2", "\"x\""}, gap) : one_of({"", join({"x", "kt2", "p"}, gap)});
    const auto points = parse_point_list(saved({header, join(fields, gap), join(fields, gap)}), "in", true);
    ASSERT_EQ(points.size(), 2);
    ASSERT_TRUE(points[1].point.x == point.x && points[1].point.kt2 == point.kt2 &&
                points[1].point.p == point.p);
  }
  for (const char* line : {"0,5 10", "0,5 4 10", "0,5;4;10", "0,5,4,10"}) {
    expect_error([&] { parse_point_list(std::string("\n") + line, "in", true); }, {"in:2", "decimal comma"});
  }
  expect_error([] { parse_point_list("0.1,4,10\n#DIV/0!,4,10\n", "in", true); }, {"in:2", "x is '#DIV/0!'"});
  expect_error([] { parse_point_list("x,kt2\n0.1,4\n", "in", true); }, {"in:1", "header", "p once"});
  expect_error([] { parse_point_list("x kt2 p\n0.1 4 9\n", "in", false); }, {"in:1", "and not kt2"});
  EXPECT_EQ(parse_point_list("bin,p,x,note\n1,10,0.5,low\n2,20,0.25,\n", "in", false).at(1).point.x, 0.25);
  expect_robust("x kt2 p\n0.01 4 10\n1e-3 25 100\n", 2000,
                [](const std::string& bytes) { parse_point_list(bytes, "in", true); });
}

TEST_F(Readers, Spectrum) {
  const PairSelection pairs{8000, {66, 116}};
  for (int trial = 0; trial < 100; ++trial) {
    const DataSet read = parse_spectrum(
        saved({"value error qt_min qt_max", "6.5 0.13 2 4", "3.25 0.065 0 2"}), "in", pairs, ignore);
    ASSERT_EQ(bins_of(read), (std::vector<Range>{{0, 2}, {2, 4}}));
    ASSERT_EQ(read.points[1].value, 6.5);
    ASSERT_NEAR(read.points[0].constant, 0.02, 1e-12);
  }
  EXPECT_EQ(parse_spectrum("# value error qt_min qt_max\n6.5 0.13 2 4", "in", pairs, ignore).points[0].value,
            6.5);
  for (const auto& [row, cause] : std::map<std::string, std::string>{{"1 3 1 1", "overlaps that of line 1"},
                                                                     {"4 3 1 1", "must rise"},
                                                                     {"2 4 0 1", "value 0"},
                                                                     {"2 4 1 -1", "error -1"},
                                                                     {"2 4 nan 1", "not a finite number"},
                                                                     {"2 4 1", "error is missing"}})
    expect_error([&, &own = row] { parse_spectrum("0 2 1 0.1\n" + own, "in", pairs, ignore); },
                 {"in:2", cause});
}

TEST_F(Readers, XfitterData) {
  for (const std::string layout : {"old-layout", "thexp-layout"}) {
    const std::string text = read_file(data_path("../fuzz/seeds/xfitter_data/" + layout), kMebibyte);
    const DataSet plain = parse_xfitter_data(text, "in", ignore);
    const auto lines = split(text, '\n');
    for (int trial = 0; trial < 100; ++trial) {
      const DataSet read = parse_xfitter_data(saved({lines.begin(), lines.end()}), "in", ignore);
      ASSERT_EQ(read.points.size(), plain.points.size());
      ASSERT_EQ(read.points.back().correlated, plain.points.back().correlated);
    }
    expect_robust(text, 3000, [](const std::string& bytes) { parse_xfitter_data(bytes, "in", ignore); });
  }
}

TEST_F(Readers, Lhapdf) {
  const Names lines = {
      "Format: lhagrid1", "---", "0.01 1", "1 10", "2 21", "1 2", "3 4", "5 6", "7 8", "---"};
  for (const std::string ending : {"\n", "\r\n", " \n\n"})
    EXPECT_NEAR(LhapdfGrid(decode_text(join(lines, ending), "in"), "in").xf(21, 0.1, 10), 6, 1e-12);
  expect_robust(join(lines, "\n"), 2000,
                [](const std::string& bytes) { static_cast<void>(LhapdfGrid(bytes, "in").xf(2, 0.1, 3)); });
  expect_robust("Format: lhagrid1\nForcePositive: 1\nFlavors: [1, 2]\n", 2000, [](const std::string& bytes) {
    LhapdfKeys keys;
    keys.add(bytes, "in");
    lhapdf_rules(keys);
  });
}

TEST_F(Readers, TmdlibSet) {
  const std::string text = read_file(data_path("../fuzz/seeds/tmdlib/two-nodes"), kMebibyte);
  const auto read = [](std::string_view bytes) {
    const std::size_t split = std::min(bytes.find("---"), bytes.size());
    return parse_tmdlib_set({"in"}, bytes.substr(0, split), bytes.substr(split));
  };
  EXPECT_EQ(read(text).at(Parton::gluon).nodes.back(), 14);
  expect_robust(text, 1500, [&](const std::string& bytes) { read(bytes); });
}

TEST_F(Readers, TextGrid) {
  expect_robust(format_text_grid(run(settings_with({"evolution.scheme=updfevolv"}), 100)), 25,
                [](const std::string& bytes) { parse_text_grid(bytes, "in"); });
}

// Every part of a result file has a checksum, so damage that goes unnoticed must have changed nothing.
TEST_F(Readers, ResultFile) {
  const Scratch scratch;
  const Path sound = data_path("format-1/kernel.h5");
  const ResultData original = load_result(sound);
  expect_robust(read_file(sound, kMebibyte), 1500, [&](const std::string& bytes) {
    std::ofstream(scratch / "damaged.h5", std::ios::binary) << bytes;
    const ResultData loaded = load_result(scratch / "damaged.h5");
    expect_same_bits(loaded, original);
    EXPECT_EQ(to_toml(loaded.settings), to_toml(original.settings));
    for (std::size_t i = 0; i < loaded.species.size(); ++i) {
      const auto tally = [&](const ResultData& of) { return of.cascades.at(i / 2).tallies.at(i % 2); };
      EXPECT_TRUE(tally(loaded).has_sums_of(tally(original)));
    }
  });
}

}  // namespace
}  // namespace ccfm::test
