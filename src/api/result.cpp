#include "api/access.hpp"
#include "config/toml_writer.hpp"
#include "config/validate.hpp"
#include "convolution/species.hpp"
#include "formats/export.hpp"
#include "formats/inputs.hpp"
#include "formats/result_file.hpp"
#include "results/hessian.hpp"
#include "results/sample_size.hpp"
#include "run/evolve.hpp"
#include "run/merge.hpp"
#include "run/set_members.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

Result with_warnings(ResultData result, std::vector<std::string> warnings,
                     const std::vector<std::string>& more) {
  warnings.insert(warnings.end(), more.begin(), more.end());
  return Access::wrap(std::move(result), std::move(warnings));
}

}  // namespace

Result Result::load(const std::filesystem::path& path) {
  ResultData result = load_result(path, true);
  auto warnings = result.warnings;
  const auto more = sample_size_warnings(result);
  return with_warnings(std::move(result), std::move(warnings), more);
}

void Result::save(const std::filesystem::path& path) const {
  if (const Provenance from = data_->result.provenance;
      from == Provenance::text_grid || from == Provenance::tmd_set)
    reject("a {} lacks the configuration and errors of an HDF5 result; export it instead", name_of(from));
  save_result(data_->result, path);
}

void Result::export_to(const std::filesystem::path& path, ExportFormat format) const {
  export_result(data_->result, format, path);
}

Config Result::config() const { return Access::wrap(with_defaults(data_->result.settings)); }

std::vector<Parton> Result::partons() const {
  std::vector<Parton> partons;
  for (const Species& species : data_->result.species) partons.push_back(species.parton);
  return partons;
}

std::optional<FitReport> Result::fit_report() const {
  return data_->result.fit ? std::optional(data_->result.fit->report) : std::nullopt;
}

std::vector<FittedData> Result::fitted_data() const {
  return data_->result.fit ? data_->result.fit->data : std::vector<FittedData>();
}

std::vector<Result> Result::hessian_members() const {
  std::vector<Result> members;
  for (std::size_t i = 1; i <= 2 * eigenvectors_of(data_->result); ++i)
    members.push_back(Access::wrap(hessian_member(data_->result, i)));
  return members;
}

std::uint64_t Result::chains() const { return data_->result.chains(); }
bool Result::complete() const { return data_->result.target == 0; }
std::vector<std::string> Result::warnings() const { return data_->warnings; }
std::span<const double> Result::x_edges() const { return data_->result.axes.x_edges; }
std::span<const double> Result::kt2_edges() const { return data_->result.axes.kt2_edges; }
std::span<const double> Result::p() const { return data_->result.axes.p; }
std::span<const double> Result::values(Parton parton) const { return data_->result.at(parton).value; }
std::span<const double> Result::errors(Parton parton) const { return data_->result.at(parton).error; }

Result evolve(const Config& config, const EvolveOptions& options) {
  auto warnings = Access::of(config).warnings;
  validate(Access::of(config).settings);
  const Settings settings = with_inputs(Access::of(config).settings,
                                        [&](const std::string& warning) { warnings.push_back(warning); });
  RunControl control;
  control.hardware = choose_hardware({settings.run.backend, options.threads, {}, "", {}});
  control.progress = options.progress;
  control.with_deviations = true;
  RunOutcome outcome = evolve(settings, control);
  const auto more = warnings_of(outcome);
  return with_warnings(std::move(outcome.result), warnings, more);
}

void export_set(std::span<const Result> members, const std::filesystem::path& directory, const SetInfo& info,
                ExportFormat format) {
  export_set(members, directory, info, format, {});
}

ExportReport export_set(std::span<const Result> members, const std::filesystem::path& directory,
                        const SetInfo& info, ExportFormat format, const SetRanges& ranges) {
  std::vector<ResultData> results;
  for (const Result& member : members) results.push_back(without_sums(Access::of(member)));
  return export_members(members_of_results(std::move(results)), format, directory, {info, ranges});
}

Result fold_set(const Result& kernels, const std::string& pdf) {
  ResultData folded = fold(Access::of(kernels), start_from_set(Access::of(kernels), pdf));
  const auto warnings = folded.warnings;
  return with_warnings(std::move(folded), warnings, {});
}

void export_folded_set(const Result& kernels, const std::string& set, const std::filesystem::path& directory,
                       const SetInfo& info, ExportFormat format) {
  export_folded_set(kernels, set, directory, info, format, {});
}

ExportReport export_folded_set(const Result& kernels, const std::string& set,
                               const std::filesystem::path& directory, const SetInfo& info,
                               ExportFormat format, const SetRanges& ranges) {
  std::vector<std::string> warnings;
  const MemberControl control{[&](const std::string& warning) { warnings.push_back(warning); }};
  ExportReport report =
      export_members(folded_members(Access::of(kernels), set, control), format, directory, {info, ranges});
  report.warnings.insert(report.warnings.begin(), warnings.begin(), warnings.end());
  return report;
}

Result merge(std::span<const Result> parts) {
  Merger merger;
  for (std::size_t i = 0; i < parts.size(); ++i)
    merger.add(Access::of(parts[i]), fmt::format("result {}", i));
  std::vector<std::string> warnings;
  ResultData total = merger.finish([&](const std::string& warning) { warnings.push_back(warning); }, true);
  const auto more = sample_size_warnings(total);
  return with_warnings(std::move(total), std::move(warnings), more);
}

}  // namespace ccfm
