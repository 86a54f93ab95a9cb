// Result files, text grids and LHAPDF sets.
#include <fstream>

#include "config/toml_writer.hpp"
#include "density/evaluator.hpp"
#include "density/fold.hpp"
#include "formats/export.hpp"
#include "formats/hdf5.hpp"
#include "formats/lhapdf_set.hpp"
#include "formats/result_file.hpp"
#include "results/merge.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

StartSettings usual_start() {
  return settings_with({"start.form=standard", "start.A=[0.421, 0.187, 6, 0, 0, 0]"}).start;
}

TEST(ResultFile, HoldsEverything) {
  const Scratch scratch;
  const ResultData kernel =
      run(settings_with({"evolution.sea=tmd", R"(start.parton=["gluon", "d_valence"])"}, coarse({})), 5000,
          BackendKind::cpu, 7);
  for (const ResultData& result : {kernel, fold(kernel, usual_start())}) {
    save_result(result, scratch / "out.h5");
    const ResultData loaded = load_result(scratch / "out.h5", true);
    expect_same_bits(result, loaded);
    EXPECT_EQ(to_toml(loaded.settings), to_toml(result.settings));
    EXPECT_EQ(loaded.streams, result.streams);
    EXPECT_EQ(loaded.provenance, result.provenance);
    ASSERT_EQ(loaded.species.size(), 3);
    for (std::size_t i = 0; i < 3; ++i)
      EXPECT_TRUE(loaded.species[i].deviations == result.species[i].deviations &&
                  loaded.species[i].beyond == result.species[i].beyond);
  }
}

// These files were written by release 1.0.0, and must never be regenerated.
TEST(ResultFile, FormatVersion1OpensWhole) {
  const ResultData kernel = load_result(data_path("format-1/kernel.h5"), true);
  const ResultData density = load_result(data_path("format-1/density.h5"), true);
  EXPECT_EQ(kernel.chains(), 2000);
  ASSERT_EQ(kernel.species.size(), 3);
  Merger merger;
  merger.add(kernel, "kernel");
  const ResultData from_sums = merger.finish(ignore, false);
  const ResultData refolded = fold(kernel, density.settings.start);
  for (std::size_t i = 0; i < kernel.species.size(); ++i) {
    EXPECT_FALSE(density.species[i].deviations.empty());
    for (std::size_t bin = 0; bin < kernel.axes.bins(); ++bin) {
      EXPECT_NEAR(from_sums.species[i].value[bin], kernel.species[i].value[bin],
                  1e-9 * kernel.species[i].value[bin]);
      EXPECT_NEAR(refolded.species[i].value[bin], density.species[i].value[bin],
                  1e-5 * density.species[i].value[bin]);
    }
  }
}

TEST(ResultFile, ForeignNewerAndOversizedFilesAreRefused) {
  const Scratch scratch;
  const auto expect_refused = [&](const std::function<void(hdf5::Writer&)>& fill,
                                  const std::vector<std::string>& parts) {
    hdf5::Writer file;
    fill(file);
    write_file(scratch / "odd.h5", file.finish());
    expect_error([&] { load_result(scratch / "odd.h5"); }, parts);
  };
  expect_refused([](auto& file) { file.dataset("/data", {1}, std::vector{1.0}); },
                 {"odd.h5", "not a ccfm result"});
  expect_refused([](auto& file) { file.number("/", "format_version", std::int64_t{2}); },
                 {"odd.h5", "newer"});
  expect_refused(
      [](auto& file) {
        file.number("/", "format_version", kFormatVersion);
        file.text("/", "config", "", false);
        file.dataset("/axes/x_edges", {std::size_t{1} << 40, 1}, std::vector<double>{}, 1);
      },
      {"odd.h5", "limit"});
  expect_error([&] { load_result(scratch / "absent.h5"); }, {"absent.h5", "No such file"});
  expect_error([&] { load_result(data_path("reference/coupling.csv")); }, {"coupling.csv", "neither"});
}

TEST(Files, LimitsHoldForPlainAndPackedInput) {
  const Scratch scratch;
  const std::string large(2 * kMebibyte, ' ');
  for (const std::string& bytes : {large, gzip(large)}) {
    write_file(scratch / "large", bytes);
    expect_error([&] { read_file(scratch / "large", kMebibyte); }, {"limit of 1 MiB"});
    EXPECT_EQ(read_file(scratch / "large", 2 * kMebibyte), large);
  }
  write_file(scratch / "cut.gz", gzip(large).substr(0, 500));
  expect_error([&] { read_file(scratch / "cut.gz", 2 * kMebibyte); }, {"truncated"});
  expect_error([&] { check_writable(scratch / "no/such.h5"); }, {"directory does not exist"});
  expect_error([&] { check_writable(scratch / "."); }, {"directory"});
}

TEST(TextGrid, ExportThenImportIsLosslessInBothSchemes) {
  const Scratch scratch;
  for (const std::string scheme : {"updfevolv", "standard"}) {
    const ResultData original = run(settings_with({"evolution.scheme=" + scheme, "evolution.q0=1.9",
                                                   R"(start.parton=["gluon", "u_valence"])"}),
                                    20'000);
    export_result(original, ExportFormat::updfevolv, scratch / "grid.dat.gz");
    const ResultData imported = load_result(scratch / "grid.dat.gz");
    EXPECT_TRUE(format_text_grid(imported) == format_text_grid(original));
    EXPECT_TRUE(imported.is_kernel(Parton::gluon));
    EXPECT_FALSE(imported.is_kernel(Parton::u_valence));
    if (scheme == "standard") {
      const Point label = text_grid::label_of(imported.axes, 1.9, (22 * 51 + 30) * 51 + 20);
      EXPECT_NEAR(
          Evaluator(imported, Parton::gluon).value(label) / Evaluator(original, Parton::gluon).value(label),
          1, 1e-5);
      continue;
    }
    ASSERT_TRUE(same_axes(imported.axes, original.axes));
    for (std::size_t bin = 0; bin < original.axes.bins(); ++bin) {
      for (const std::size_t i : {0, 1})
        ASSERT_NEAR(imported.species[i].value[bin], original.species[i].value[bin],
                    1e-14 * original.species[i].value[bin]);
    }
  }
}

class OldGrid : public testing::Test {
 protected:
  ResultData kernel_ = run(settings_with({"evolution.scheme=updfevolv"}), 300'000);
  std::string text_ = format_text_grid(kernel_);
};

TEST_F(OldGrid, GluonOnlyWithAnotherHeaderIsRead) {
  std::string old = " Qscal = 1.0\r\n ln(xg),  ln(k_t^2), ln(p),  xgx\r\n";
  for (const auto line : split(text_, '\n')) {
    const auto fields = words(line);
    if (fields.size() == 12)
      old += fmt::format("{}\t{} {} {}\r\n", fields[0], fields[1], fields[2], fields[7]);
  }
  const ResultData result = parse_text_grid(old, "old");
  EXPECT_TRUE(same_axes(result.axes, kernel_.axes));
  EXPECT_TRUE(result.species[0].value == parse_text_grid(text_, "new").species[0].value);
}

TEST_F(OldGrid, DamageIsRefusedWithItsLine) {
  const std::size_t middle = text_.find('\n', text_.size() / 2) + 1;
  const std::size_t next = text_.find('\n', middle) + 1;
  expect_error([&] { parse_text_grid(text_.substr(0, middle), "grid"); }, {"grid", "truncated"});
  expect_error([&] { parse_text_grid(text_.substr(0, middle + 50), "grid"); }, {"grid:", "truncated"});
  expect_error([&] { parse_text_grid(text_.substr(0, middle) + text_.substr(next), "grid"); },
               {"grid:", "labels"});
  expect_error([&] { parse_text_grid(text_ + text_.substr(middle, next - middle), "grid"); },
               {"grid:132656", "goes on"});
  expect_error([&] { parse_text_grid(std::string(text_).replace(next - 4, 3, "NaN"), "grid"); },
               {"grid:", "NaN"});
  expect_error([&] { parse_text_grid(std::string(text_).replace(next - 4, 3, "1.0"), "grid"); },
               {"grid:", "column 12"});
}

TEST_F(OldGrid, FoldsNearlyAsWellAsTheFullKernel) {
  const ResultData exact = fold(kernel_, usual_start());
  const ResultData rough = fold(parse_text_grid(text_, "grid"), usual_start());
  for (const std::size_t ip : {2, 12, 22}) {
    for (const std::size_t ik : {10, 16, 20}) {
      for (const std::size_t ix : {8, 25, 38, 42}) {
        const std::size_t bin = exact.axes.index(ip, ik, ix);
        if (ip > 2 || ik < 20)
          EXPECT_NEAR(rough.species[0].value[bin] / exact.species[0].value[bin], 1, 0.02)
              << ip << " " << ik << " " << ix;
      }
    }
  }
}

/// A small set in a directory that LHAPDF_DATA_PATH names, with x u = 3 + ln x / 4 + ln Q and x ubar = 1.
class LhapdfSet : public testing::Test {
 protected:
  void SetUp() override {
    std::filesystem::create_directory(scratch_ / "Toy");
    write_file(scratch_ / "pdfsets.index", "10 Other 1\n500 Toy 1\n");
    write_file(scratch_ / "Toy/Toy.info", "Format: lhagrid1\nNumMembers: 2\nQMax: 100\n");
    for (const std::array<double, 3> qs : {std::array<double, 3>{1, 2, 4}, {4, 20, 100}}) {
      data_ += fmt::format("1e-4 1e-2 0.1 1\n{} {} {}\n-2 2 21\n", qs[0], qs[1], qs[2]);
      for (const double x : {1e-4, 1e-2, 0.1, 1.0}) {
        for (const double q : qs) data_ += fmt::format("1 {} 5\n", 3 + std::log(x) / 4 + std::log(q));
      }
      data_ += "---\n";
    }
    write_file(scratch_ / "Toy/Toy_0001.dat", data_);
    setenv("LHAPDF_DATA_PATH", ("/nowhere:" + (scratch_ / "").string()).c_str(), 1);
  }
  void TearDown() override { unsetenv("LHAPDF_DATA_PATH"); }

  Scratch scratch_;
  std::string data_ = "Format: lhagrid1\n---\n";
};

TEST_F(LhapdfSet, IsFoundByNameOrId) {
  for (const char* set : {"Toy/1", "501"}) {
    for (const double q : {3.0, 4.0, 50.0})
      EXPECT_NEAR(lhapdf_valence(set, 2, q)(0.03), 2 + std::log(0.03) / 4 + std::log(q), 1e-12);
  }
  const auto valence = lhapdf_valence("501", 2, 3);
  EXPECT_NEAR(valence(1e-6) / valence(1e-5), valence(1e-5) / valence(1e-4), 1e-9);
}

TEST_F(LhapdfSet, ProblemsAreNamed) {
  expect_error([] { lhapdf_valence("Absent", 2, 3); }, {"Absent", "/nowhere", "LHAPDF_DATA_PATH"});
  expect_error([] { lhapdf_valence("11", 2, 3); }, {"Other", "11", "/nowhere"});
  expect_error([] { lhapdf_valence("502", 2, 3); }, {"no member 2"});
  expect_error([] { lhapdf_valence("501", 2, 0.5); }, {"start_scale", "1 to 100"});
  expect_error([] { lhapdf_valence("501", 1, 3); }, {"no parton 1"});
  for (std::size_t length = 0; length < data_.size() - 1; ++length) {
    std::ofstream(scratch_ / "Toy/Toy_0001.dat") << data_.substr(0, length);
    expect_error([] { lhapdf_valence("501", 2, 3); }, {"Toy_0001.dat"});
  }
  write_file(scratch_ / "Toy/Toy.info", "Format: [\n");
  expect_error([] { lhapdf_valence("501", 2, 3); }, {"Toy.info", "YAML"});
}

}  // namespace
}  // namespace ccfm::test
