#pragma once

#include "density/fold.hpp"
#include "formats/text_grid.hpp"
#include "formats/tmdlib.hpp"
#include "results/hessian.hpp"
#include "settings/names.hpp"
#include "util/compress.hpp"
#include "util/parallel.hpp"

namespace ccfm {

inline Names names(ExportFormat /*tag*/) { return {"updfevolv", "tmdlib", "tmdlib-dense"}; }

/// A text grid is gzipped if its name ends in .gz. A fit on its own becomes a set with its Hessian members.
inline void export_members(SetMembers members, ExportFormat format, const Path& path, const SetInfo& info) {
  if (members.results.empty()) reject("there is nothing to export");
  if (format != ExportFormat::updfevolv) {
    if (members.results.size() == 1 && eigenvectors_of(members.results.front()) > 0) {
      for (std::size_t i = 1; i <= 2 * eigenvectors_of(members.results.front()); ++i)
        members.results.push_back(hessian_member(members.results.front(), i));
      members.error_type = "hessian";
      members.confidence = 68.268949;
    }
    return write_tmdlib_set(members, path, info, format == ExportFormat::tmdlib_dense);
  }
  if (members.size() > 1) reject("a text grid holds one result; only a TMDlib set has members");
  const std::string text = format_text_grid(members.results.front());
  write_file(path, path.extension() == ".gz" ? gzip(text) : text);
}

/// The kernels of the pb scheme, folded with each member of an LHAPDF set. They must outlive what is
/// returned.
inline SetMembers folded_members(const ResultData& kernels, const std::string& set, const Warn& warn) {
  const SetErrors errors = errors_of_set(set);
  const auto member = [&kernels, set](std::size_t number) {
    StartSettings start = kernels.settings.start;
    start.pdf = number == 0 ? set : fmt::format("{}/{}", set, number);
    start.factor = 1;
    return fold_set(kernels, start, false, usable_cores());
  };
  SetMembers members{{member(0)}, errors.type, errors.confidence, errors.members - 1, member};
  for (const std::string& warning : members.results.front().warnings) warn(warning);
  return members;
}

inline void export_result(const ResultData& result, ExportFormat format, const Path& path,
                          const SetInfo& info = {}) {
  export_members({{without_sums(result)}}, format, path, info);
}

}  // namespace ccfm
