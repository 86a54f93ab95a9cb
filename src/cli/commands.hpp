// The commands of the programs. Each takes its parsed options, and returns an exit status or throws.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/console.hpp"
#include "plot/figure.hpp"
#include "results/compare.hpp"
#include "util/files.hpp"

namespace ccfm::cli {

struct RunOptions {
  std::string config;
  std::string output;
  std::optional<std::string> chains, seed, backend, precision, shard;
  std::vector<std::string> assignments;  ///< KEY=VALUE
  std::size_t threads = 0;
  std::vector<int> gpus;
  std::string simd;
  bool resume = false;
  double checkpoint_seconds = 600;
  bool quiet = false;
};

int evolve_command(const RunOptions& options);
int scan_command(const RunOptions& options, const std::string& parameter,
                 const std::vector<std::string>& values);
int updf_evolve_command(const RunOptions& options);
int fit_command(const RunOptions& options);
int config_command(const RunOptions& options);

int fold_command(const Path& kernel, const Path& config, const Path& output);
int merge_command(const std::vector<std::string>& inputs, const Path& output);

struct ExportOptions {
  std::vector<std::string> inputs;
  ExportFormat format{};
  std::string output;
  SetInfo info;
  SetRanges ranges;
  std::string members_of;
};

int export_command(const ExportOptions& options);

/// Of a fit or a TMDlib set.
struct MemberChoice {
  std::size_t member = 0;
  bool band = false;
};

struct EvalOptions {
  std::string file;
  std::optional<double> x, kt2, p;
  std::string points;
  std::optional<Parton> parton;
  bool all_partons = false;
  MemberChoice members;
  std::optional<KtRange> integrate;
  Outside outside = Outside::error;
};

struct DisOptions {
  std::string file;
  std::optional<double> x, q2, y;
  std::string points;
  Observable observable = Observable::f2;
  std::optional<Process> process;
  MemberChoice members;
};

int dis_command(const DisOptions& options, const std::vector<std::string>& assignments);
struct DrellYanOptions {
  std::string file;
  PairSelection pairs;
  std::vector<std::array<double, 2>> rapidities;  ///< A spectrum for each.
  std::vector<double> qt_edges;
  MemberChoice members;
};

int drell_yan_command(const DrellYanOptions& options);

int eval_command(const EvalOptions& options);
int plot_command(const std::vector<std::string>& files, const std::vector<std::string>& labels,
                 const PlotOptions& options, const Path& output);
int info_command(const Path& file);
int compare_command(const Path& first, const Path& second, const Criteria& criteria);

struct SelftestOptions {
  std::size_t threads = 0;
  BackendKind backend = BackendKind::automatic;  ///< All of them.
  std::uint64_t gpu_chains = 50'000'000;
  std::string report;
  double precision = 0.02;
};

int selftest_command(const SelftestOptions& options);

}  // namespace ccfm::cli
