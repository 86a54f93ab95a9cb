#pragma once

#include "formats/text_grid.hpp"
#include "formats/tmdlib.hpp"
#include "results/hessian.hpp"
#include "settings/names.hpp"
#include "util/compress.hpp"

namespace ccfm {

inline Names names(ExportFormat /*tag*/) { return {"updfevolv", "tmdlib", "tmdlib-dense"}; }

/// A text grid is gzipped if its name ends in .gz. A fit on its own becomes a set with its Hessian members.
inline void export_members(SetMembers members, ExportFormat format, const Path& path, const SetInfo& info) {
  if (members.results.empty()) reject("there is nothing to export");
  if (format != ExportFormat::updfevolv) {
    if (members.results.size() == 1 && eigenvectors_of(members.results.front()) > 0) {
      for (ResultData& member : hessian_members(members.results.front()))
        members.results.push_back(std::move(member));
      members.error_type = "hessian";
    }
    return write_tmdlib_set(members, path, info, format == ExportFormat::tmdlib_dense);
  }
  if (members.results.size() > 1) reject("a text grid holds one result; only a TMDlib set has members");
  const std::string text = format_text_grid(members.results.front());
  write_file(path, path.extension() == ".gz" ? gzip(text) : text);
}

inline void export_result(const ResultData& result, ExportFormat format, const Path& path,
                          const SetInfo& info = {}) {
  export_members({{without_sums(result)}}, format, path, info);
}

}  // namespace ccfm
