#pragma once

#include "formats/lhapdf_writer.hpp"
#include "formats/members.hpp"
#include "formats/text_grid.hpp"
#include "formats/tmdlib.hpp"
#include "settings/names.hpp"
#include "util/compress.hpp"

namespace ccfm {

inline Names names(ExportFormat /*tag*/) { return {"updfevolv", "tmdlib", "tmdlib-dense", "lhapdf"}; }

/// Several results are the members of an envelope. A fit or a set on its own brings its members.
inline SetMembers members_of_results(std::vector<ResultData> results) {
  if (results.empty()) reject("there is nothing to export");
  SetMembers members{std::move(results), {}};
  members.errors = members.results.size() > 1 ? MemberErrors{members.results.size(), "envelope"}
                                              : member_errors(members.results.front());
  if (members.errors.members > members.results.size())
    members.make_further = [central = members.results.front()](std::size_t number) {
      return member_of(central, number);
    };
  return members;
}

/// A text grid is gzipped if its name ends in .gz. It takes no more than the central member of a fit or a
/// set.
inline ExportReport export_members(const SetMembers& members, ExportFormat format, const Path& path,
                                   SetOptions options) {
  options.dense = format == ExportFormat::tmdlib_dense;
  if (format == ExportFormat::lhapdf) return write_lhapdf_set(members, path, options);
  if (format != ExportFormat::updfevolv) return write_tmdlib_set(members, path, options);
  if (members.results.size() > 1) reject("a text grid holds one result; only a TMDlib set has members");
  if (options.ranges.x || options.ranges.kt || options.ranges.p)
    reject("a text grid has fixed ranges; only a TMDlib set takes others");
  ExportReport report;
  const Warn warn = [&](const std::string& warning) { report.warnings.push_back(warning); };
  const ResultData& result = members.results.front();
  const std::string text = is_ccfm_set(result) ? format_text_grid(with_ccfm_species(result), warn)
                                               : format_text_grid(result, warn);
  write_file(path, path.extension() == ".gz" ? gzip(text) : text);
  return report;
}

inline ExportReport export_result(const ResultData& result, ExportFormat format, const Path& path) {
  return export_members(members_of_results({without_sums(result)}), format, path, {});
}

}  // namespace ccfm
