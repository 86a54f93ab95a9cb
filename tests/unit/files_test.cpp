// Result files and text grids.
#include <random>

#include "config/toml_writer.hpp"
#include "convolution/species.hpp"
#include "density/evaluator.hpp"
#include "formats/export.hpp"
#include "formats/hdf5.hpp"
#include "formats/result_file.hpp"
#include "results/known_faults.hpp"
#include "run/merge.hpp"
#include "support.hpp"
#include "util/compress.hpp"

namespace ccfm::test {
namespace {

StartSettings usual_start() {
  return settings_with({"start.form=standard", "start.A=[0.421, 0.187, 6, 0, 0, 0]"}).start;
}

TEST(Compression, DoesNotDependOnWhatTheHeapHeld) {
  std::mt19937 random(1);
  std::string bytes(2000, '\0');
  for (char& byte : bytes) byte = static_cast<char>(random() % 5 == 0 ? random() % 7 : 0);
  const std::string first = deflate_quickly(bytes);
  std::vector litter(400, std::vector<std::uint16_t>(600, 3));  // As hist_bits, that is a window of 8 bytes.
  litter.clear();
  EXPECT_TRUE(deflate_quickly(bytes) == first);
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
                  loaded.species[i].beyond == result.species[i].beyond &&
                  loaded.species[i].inner.value == result.species[i].inner.value &&
                  loaded.species[i].inner.deviations == result.species[i].inner.deviations);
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

void expect_to_resume_and_merge(const std::string& file, InnerGrid inner) {
  const Scratch scratch;
  const ResultData old = load_result(data_path(file));
  Settings settings = with_defaults(old.settings);
  const ResultData fresh = run(settings, 100'000, BackendKind::cpu, old.settings.run.seed + 1);
  EXPECT_EQ(format_version_of(fresh), 3);

  settings.run.chains = 100'000;
  settings.run.backend = BackendKind::cpu;
  check_continues(settings, old, "old");
  save_result(evolve(settings, {hardware_of(BackendKind::cpu), nullptr, {}, {}}, old).result,
              scratch / "resumed.h5");
  const ResultData resumed = load_result(scratch / "resumed.h5");
  EXPECT_EQ(resumed.settings.grid.inner, inner);
  expect_agreement(resumed, fresh, 10);

  std::vector<ResultData> sums;
  for (const auto& [first, second] : {std::pair{&resumed, &fresh}, {&fresh, &resumed}}) {
    Merger merger;
    merger.add(*first, "first");
    merger.add(*second, "second");
    save_result(merger.finish(ignore, false), scratch / "sum.h5");
    sums.push_back(load_result(scratch / "sum.h5"));
  }
  expect_same_bits(sums[0], sums[1]);
  for (std::size_t bin = 0; bin < fresh.axes.bins(); ++bin) {
    const double mean = (resumed.species[0].value[bin] + fresh.species[0].value[bin]) / 2;
    EXPECT_NEAR(sums[0].species[0].value[bin], mean, 1e-3 * mean);
  }
}

TEST(ResultFile, FormatVersion1ResumesAndMergesWithTheNewest) {
  expect_to_resume_and_merge("format-1/at-the-knee.h5", InnerGrid::none);
}

TEST(ResultFile, FormatVersion2ResumesAndMergesWithTheNewest) {
  expect_to_resume_and_merge("format-2/direct.h5", InnerGrid::knee);
}

class StoredFormat : public testing::TestWithParam<int> {};

// Each file was written by the release that brought its version, and must never be regenerated.
TEST_P(StoredFormat, OpensWhole) {
  const ResultData kernel = load_result(data_path(fmt::format("format-{}/kernel.h5", GetParam())), true);
  const ResultData density = load_result(data_path(fmt::format("format-{}/density.h5", GetParam())), true);
  EXPECT_EQ(density.settings.grid.inner, GetParam() == 2 ? InnerGrid::knee : InnerGrid::full);
  const Species refolded = fold(kernel, density.settings.start).species[0];
  const Species& stored = density.species[0];
  ASSERT_EQ(stored.inner.value.size(), density.inner().bins());
  ASSERT_GT(stored.inner.value.size(), stored.value.size());
  for (std::size_t i = 0; i < refolded.inner.deviations.size(); ++i)
    ASSERT_NEAR(refolded.inner.deviations[i], stored.inner.deviations.at(i), 1e-4);
  for (const auto& [ours, theirs] : {std::pair{&refolded.value, &stored.value},
                                     {&refolded.error, &stored.error},
                                     {&refolded.inner.value, &stored.inner.value}}) {
    for (std::size_t i = 0; i < theirs->size(); ++i)
      EXPECT_NEAR(ours->at(i), (*theirs)[i], 1e-4 * (*theirs)[i]);
  }
}

INSTANTIATE_TEST_SUITE_P(Each, StoredFormat, testing::Values(2, 3));

TEST(ResultFile, WrongChainsOfTheFirstReleaseStayMarkedThroughAMerge) {
  const Scratch scratch;
  const Settings settings = settings_with({"evolution.splitting=singular", "evolution.sea=tmd"}, coarse({}));
  ResultData old = run(settings, 100);
  EXPECT_EQ(known_fault(old), "");
  old.program_version = "1.0.0";
  Merger merger;
  merger.add(old, "old");
  merger.add(run(settings, 100, BackendKind::cpu, 2), "new");
  save_result(merger.finish(ignore, false), scratch / "both.h5");
  EXPECT_NE(join(load_result(scratch / "both.h5").warnings).find("evolve it afresh"), std::string::npos);
  EXPECT_TRUE(load_result(data_path("format-1/kernel.h5")).warnings.empty());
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
  expect_refused([](auto& file) { file.number("/", "format_version", kFormatVersion + 1); },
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
  write_file(scratch / "two.gz", gzip("one, ") + gzip("two"));
  EXPECT_EQ(read_file(scratch / "two.gz", kMebibyte), "one, two");
  const std::string packed = gzip(large);
  for (const std::size_t length : {std::size_t{500}, packed.size() - 4}) {
    write_file(scratch / "cut.gz", packed.substr(0, length));
    expect_error([&] { read_file(scratch / "cut.gz", 2 * kMebibyte); }, {"truncated"});
  }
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
}

TEST_F(OldGrid, WhatTheFortranReadsIsRead) {
  const ResultData plain = parse_text_grid(text_, "grid");
  EXPECT_TRUE(plain.warnings.empty());
  const auto expect_read = [&](const std::string& text, const std::string& warning) {
    const ResultData read = parse_text_grid(text, "grid");
    EXPECT_TRUE(read.species[0].value == plain.species[0].value) << warning;
    EXPECT_EQ(read.warnings.empty(), warning.empty());
    EXPECT_NE(join(read.warnings).find(warning), std::string::npos) << join(read.warnings);
    return read;
  };
  const std::size_t body = text_.find("xgx\n") + 4;
  std::string rewrapped = text_;
  for (std::size_t at = body, ends = 0; (at = rewrapped.find('\n', at)) != std::string::npos; ++at)
    rewrapped[at] = ++ends % 7 == 0 ? '\n' : ',';
  expect_read(rewrapped, "");
  expect_read(text_ + "end of grid\n", "after the last row");
  const std::size_t row_end = text_.find('\n', text_.size() / 2);
  expect_read(std::string(text_).replace(row_end - 3, 3, "1.0"), "column 12");
  expect_read(std::string(text_).replace(row_end - 7, 3, "-2.0E-12"), "negative");
  const std::string header = std::string(text_).replace(text_.find("ns_sel =    1"), 13, "ns_sel =   -1");
  EXPECT_EQ(expect_read(header, "ns_sel = -1").text_header.ns, -1);
}

// The first release multiplied gluon and sea by pi, and marked the header otherwise.
TEST(TextGrid, AStandardGridOfTheFirstReleaseKeepsItsValues) {
  const std::string text = format_text_grid(run({}, 20'000));
  std::string old;
  for (const auto line : split(text, '\n')) {
    const auto fields = words(line);
    if (fields.size() == 12) {
      old += fmt::format("{} {} {} 0 0 0 0 {} 0 0 0 0\n", fields[0], fields[1], fields[2],
                         std::numbers::pi * std::stod(std::string(fields[7])));
    } else {
      old += (line.starts_with(" ln(xg)") ? " ln(xg),  ln(k_t^2), ln(p),  xgx (point values)"
                                          : std::string(line)) +
             "\n";
    }
  }
  const ResultData read = parse_text_grid(old, "old");
  const Point point{1e-3, 25, 100};
  EXPECT_NEAR(Evaluator(read, Parton::gluon).value(point) /
                  Evaluator(parse_text_grid(text, "new"), Parton::gluon).value(point),
              1, 1e-12);
  EXPECT_NE(join(read.warnings).find("pi times too high"), std::string::npos);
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

}  // namespace
}  // namespace ccfm::test
