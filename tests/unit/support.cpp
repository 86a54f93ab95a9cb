#include "support.hpp"

#include <random>

namespace ccfm::test {

Path data_path(const std::string& name) { return Path(CCFM_TEST_DATA) / name; }

std::vector<std::map<std::string, std::string>> read_csv(const std::string& name) {
  const std::string text = read_file(data_path(name), kMebibyte);
  std::string_view rest = text;
  const auto header = split(trim(take_line(rest)), ',');
  std::vector<std::map<std::string, std::string>> rows;
  while (!rest.empty()) {
    const auto fields = split(trim(take_line(rest)), ',');
    rows.emplace_back();
    for (std::size_t i = 0; i < header.size(); ++i) rows.back().emplace(header[i], fields.at(i));
  }
  EXPECT_FALSE(rows.empty()) << name;
  return rows;
}

Settings settings_with(const Keys& assignments, Settings settings) {
  for (const auto& assignment : assignments) {
    const auto equals = assignment.find('=');
    set_key(settings, assignment.substr(0, equals), assignment.substr(equals + 1), assignment);
  }
  validate(settings);
  return settings;
}

Settings coarse(Settings settings) {
  settings.grid.x_edges = {{1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.3, 0.6, 0.9, 1}};
  settings.grid.kt2_edges = {{0.01, 1, 3, 10, 30, 100, 500, 3000, 1e5}};
  settings.grid.p = {{3.5, 6, 12, 30, 100}};
  return settings;
}

Hardware hardware_of(BackendKind backend, std::size_t threads, const std::string& simd) {
  return choose_hardware({backend, threads, {}, simd, {}});
}

std::string why_unavailable(BackendKind backend) {
  try {
    hardware_of(backend);
    return "";
  } catch (const Error& error) {
    return error.what();
  }
}

ResultData run(Settings settings, std::uint64_t chains, const Hardware& hardware, std::uint64_t seed) {
  settings.run.chains = chains;
  settings.run.seed = seed;
  RunControl control;
  control.hardware = hardware;
  control.with_deviations = true;
  return evolve(settings, control).result;
}

ResultData run(const Settings& settings, std::uint64_t chains, BackendKind backend, std::uint64_t seed) {
  return run(settings, chains, hardware_of(backend), seed);
}

Estimate block_weight(const ResultData& result, Parton parton, std::size_t ip,
                      std::pair<std::size_t, std::size_t> kt, std::pair<std::size_t, std::size_t> x) {
  const Species& species = result.at(parton);
  const Axes& axes = result.axes;
  Estimate block;
  std::array<double, kBatches> spread{};
  for (std::size_t ik = kt.first; ik < kt.second; ++ik) {
    for (std::size_t ix = x.first; ix < x.second; ++ix) {
      const double weight =
          species.value[axes.index(ip, ik, ix)] * axes.ln_x_width(ix) * axes.ln_kt2_width(ik);
      block.value += weight;
      for (std::size_t batch = 0; batch < kBatches; ++batch) {
        spread[batch] += weight * species.deviations[axes.row_index(ip, ik + 1, ix) * kBatches + batch];
      }
    }
  }
  for (const double part : spread) block.error = std::hypot(block.error, part);
  return block;
}

void expect_table(const ResultData& result, const std::string& name) {
  const double allowed = name.starts_with("updfevolv") ? 0.01 : 0.003;
  double squares = 0;
  std::vector<double> errors;
  for (const auto& row : read_csv("reference/" + name + ".csv")) {
    const auto index = [&](const char* column) { return std::stoul(row.at(column)); };
    const Estimate ours =
        block_weight(result, from_name<Parton>(row.at("species"), "species"), index("p_index"),
                     {index("kt2_begin"), index("kt2_end")}, {index("x_begin"), index("x_end")});
    const double weight = std::stod(row.at("weight"));
    const double pull =
        (ours.value - weight) / std::hypot(ours.error, std::stod(row.at("error")), allowed * weight);
    EXPECT_LT(std::abs(pull), 6) << "p " << row.at("p_index") << ", kt2 " << row.at("kt2_begin") << ", x "
                                 << row.at("x_begin");
    squares += pull * pull;
    errors.push_back(ours.error / weight);
  }
  const double mean_square = squares / static_cast<double>(errors.size());
  EXPECT_LT(mean_square, 2);
  // With large errors of our own, wrong physics would pass too.
  std::sort(errors.begin(), errors.end());
  EXPECT_LT(errors[errors.size() / 2], 0.02);
  EXPECT_LT(errors[errors.size() * 9 / 10], 0.05);
  fmt::print("{}: mean squared pull {:.2f} in {} rows; our errors: median {:.2f}%, largest {:.1f}%\n", name,
             mean_square, errors.size(), 100 * errors[errors.size() / 2], 100 * errors.back());
}

void expect_agreement(const ResultData& a, const ResultData& b, std::size_t least_bins) {
  std::size_t bins = 0;
  for (const Comparison& one : compare(a, b, kAgreement)) {
    EXPECT_TRUE(one.agree) << name_of(one.parton) << ": chi2/bin " << one.chi2_per_bin() << ", largest pull "
                           << one.largest_pull << " at x " << one.largest_at.x << ", kt2 "
                           << one.largest_at.kt2 << ", p " << one.largest_at.p;
    fmt::print("{}: chi2/bin {:.2f} in {} bins\n", name_of(one.parton), one.chi2_per_bin(), one.bins);
    bins += one.bins;
  }
  EXPECT_GE(bins, least_bins);
}

void expect_same_bits(const ResultData& a, const ResultData& b) {
  ASSERT_EQ(a.species.size(), b.species.size());
  EXPECT_EQ(a.effort.steps, b.effort.steps);
  for (std::size_t i = 0; i < a.species.size(); ++i) {
    EXPECT_TRUE(*std::max_element(a.species[i].value.begin(), a.species[i].value.end()) > 0 ||
                flavour_number(a.species[i].parton) == 6);
    EXPECT_TRUE(a.species[i].value == b.species[i].value);
    EXPECT_TRUE(a.species[i].error == b.species[i].error);
  }
}

void expect_error(const std::function<void()>& action, const std::vector<std::string>& parts) {
  try {
    action();
    ADD_FAILURE() << "no error with: " << join(parts);
  } catch (const Error& error) {
    for (const auto& part : parts)
      EXPECT_NE(std::string(error.what()).find(part), std::string::npos)
          << "'" << part << "' is not in: " << error.what();
  }
}

Scratch::Scratch()
    : path_(std::filesystem::temp_directory_path() /
            fmt::format("ccfm-test-{:08x}", std::random_device{}())) {
  std::filesystem::create_directory(path_);
}

}  // namespace ccfm::test
