#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ccfm/config.hpp"
#include "ccfm/fit_report.hpp"
#include "ccfm/types.hpp"

namespace ccfm {

/// A kernel or a density on a grid. It never changes, so copies are cheap and threads can share it. A span
/// stays valid as long as any copy lives.
class CCFM_API Result {
 public:
  /// Reads an HDF5 result, a uPDFevolv text grid, or a TMDlib set: its directory, or the file of one member.
  static Result load(const std::filesystem::path& path);

  /// Writes HDF5. An existing file is replaced only once the new one is complete.
  void save(const std::filesystem::path& path) const;

  /// Writes a text grid, gzipped if the name ends in .gz, or the directory of a TMDlib or LHAPDF set.
  void export_to(const std::filesystem::path& path, ExportFormat format) const;

  /// The settings, with `run.chains` as the run reached it. Every default is spelled out, so `start_scale`,
  /// `kt_cut` and `region.kt_min` no longer follow a change of q0 unless they are reset.
  [[nodiscard]] Config config() const;

  [[nodiscard]] std::vector<Parton> partons() const;
  [[nodiscard]] std::uint64_t chains() const;

  /// False if the evolution was cancelled. The result then holds the chains that were finished.
  [[nodiscard]] bool complete() const;

  /// What arose while it was made, such as slices whose errors cannot be trusted.
  [[nodiscard]] std::vector<std::string> warnings() const;

  /// The report, if a fit made the result.
  [[nodiscard]] std::optional<FitReport> fit_report() const;

  /// Of a fit: its data sets with their own kinematics, whatever they measure. Otherwise none.
  [[nodiscard]] std::vector<FittedData> fitted_data() const;

  /// Of a fit: the densities one standard deviation up and down each eigenvector in turn. Otherwise none.
  [[nodiscard]] std::vector<Result> hessian_members() const;

  [[nodiscard]] std::span<const double> x_edges() const;
  [[nodiscard]] std::span<const double> kt2_edges() const;
  [[nodiscard]] std::span<const double> p() const;

  /// The bin averages of kt² xA, and their standard errors, as [p][kt2][x].
  [[nodiscard]] std::span<const double> values(Parton parton = Parton::gluon) const;
  [[nodiscard]] std::span<const double> errors(Parton parton = Parton::gluon) const;

 private:
  friend struct Access;
  struct Data;
  explicit Result(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  std::shared_ptr<const Data> data_;
};

struct EvolveOptions {
  unsigned threads = 0;  ///< 0 for all cores.

  /// Called on the calling thread, about once a second. Returning false cancels the run.
  std::function<bool(const Progress&)> progress;
};

/// Runs the evolution. The keys of [run] choose the chains or the precision, the seed and the back end.
CCFM_API Result evolve(const Config& config, const EvolveOptions& options = {});

/// Writes a TMDlib set whose members are these results, the central one first.
CCFM_API void export_set(std::span<const Result> members, const std::filesystem::path& directory,
                         const SetInfo& info = {}, ExportFormat format = ExportFormat::tmdlib);

/// The same for narrower ranges, or for none. It also tells how good the set is.
CCFM_API ExportReport export_set(std::span<const Result> members, const std::filesystem::path& directory,
                                 const SetInfo& info, ExportFormat format, const SetRanges& ranges);

/// The 13 species for another collinear set, from the kernels that every evolution in the pb scheme keeps.
/// `pdf` is as start.pdf.
CCFM_API Result fold_set(const Result& kernels, const std::string& pdf);

/// Writes a TMDlib set with one such fold for each member of the LHAPDF set of that name. A member with its
/// own coupling or masses gets its own evolution.
CCFM_API void export_folded_set(const Result& kernels, const std::string& set,
                                const std::filesystem::path& directory, const SetInfo& info = {},
                                ExportFormat format = ExportFormat::tmdlib);

/// The same with ranges and a report, as for export_set.
CCFM_API ExportReport export_folded_set(const Result& kernels, const std::string& set,
                                        const std::filesystem::path& directory, const SetInfo& info,
                                        ExportFormat format, const SetRanges& ranges);

/// Adds up shards and independent seeds.
CCFM_API Result merge(std::span<const Result> parts);

}  // namespace ccfm
