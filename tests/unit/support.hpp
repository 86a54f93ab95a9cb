#pragma once

#include <gtest/gtest.h>

#include <map>

#include "config/toml_reader.hpp"
#include "results/compare.hpp"
#include "run/evolve.hpp"
#include "settings/names.hpp"
#include "util/files.hpp"

namespace ccfm::test {

using Keys = std::vector<std::string>;

Path data_path(const std::string& name);

/// The rows of a CSV file in tests/data, by column name.
std::vector<std::map<std::string, std::string>> read_csv(const std::string& name);

/// The defaults, changed by assignments such as "evolution.q0=1.5".
Settings settings_with(const Keys& assignments, Settings settings = {});

/// A grid of a few wide bins that ends at p = 100 GeV, on which short runs are precise.
Settings coarse(Settings settings);

ResultData run(Settings settings, std::uint64_t chains, const Hardware& hardware, std::uint64_t seed = 1);
ResultData run(const Settings& settings, std::uint64_t chains, BackendKind backend = BackendKind::cpu,
               std::uint64_t seed = 1);

Hardware hardware_of(BackendKind backend, std::size_t threads = 0, const std::string& simd = "");

/// Why the back end cannot run here. Empty if it can.
std::string why_unavailable(BackendKind backend);

/// The weight in a block of bins, with the ends excluded. Its error includes their correlations.
Estimate block_weight(const ResultData& result, Parton parton, std::size_t ip,
                      std::pair<std::size_t, std::size_t> kt, std::pair<std::size_t, std::size_t> x);

/// Every row of a table in tests/data/reference must be met, as that folder's README says.
void expect_table(const ResultData& result, const std::string& name);

constexpr Criteria kAgreement{0.05, 0, 2, 5};

/// Two independent results agree in the bins that both measure to 5%, of which there are at least
/// `least_bins`.
void expect_agreement(const ResultData& a, const ResultData& b, std::size_t least_bins);

void expect_same_bits(const ResultData& a, const ResultData& b);

/// `action` throws an Error whose message has all of `parts`.
void expect_error(const std::function<void()>& action, const std::vector<std::string>& parts);

/// A new directory, removed at the end of the test.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() { std::filesystem::remove_all(path_); }

  Path operator/(const std::string& name) const { return path_ / name; }

 private:
  Path path_;
};

/// Of the first cascade of a run.
inline Cascade first_cascade(const Settings& settings) {
  return make_cascade(settings, settings.cascades().front(), ignore_warning);
}

inline void ignore(const std::string& /*message*/) {}

/// A name for GoogleTest.
inline std::string identifier(std::string name) {
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

}  // namespace ccfm::test

/// For a slow check whose ground a quicker one covers too.
#define SKIP_UNLESS_LONG() \
  if (std::getenv("CCFM_LONG_TESTS") == nullptr) GTEST_SKIP() << "scripts/test --long runs this"

#define SKIP_WITHOUT(backend) \
  if (const std::string why = ccfm::test::why_unavailable(backend); !why.empty()) GTEST_SKIP() << why
