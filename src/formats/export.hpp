#pragma once

#include "config/names.hpp"
#include "formats/text_grid.hpp"
#include "formats/tmdlib.hpp"

namespace ccfm {

inline Names names(ExportFormat /*tag*/) { return {"updfevolv", "tmdlib"}; }

/// A text grid is gzipped if its name ends in .gz.
inline void export_result(const ResultData& result, ExportFormat format, const Path& path,
                          const std::string& description = "") {
  if (format == ExportFormat::tmdlib) return write_tmdlib_set(result, path, description);
  const std::string text = format_text_grid(result);
  write_file(path, path.extension() == ".gz" ? gzip(text) : text);
}

}  // namespace ccfm
