#pragma once

#include "cli/console.hpp"
#include "formats/result_file.hpp"

namespace ccfm::cli {

/// Reads a result, and prints what the user should know about the file.
inline ResultData load_input(const Path& path, bool with_deviations = false, const Select& select = {}) {
  ResultData result = load_result(path, with_deviations, select);
  for (const std::string& warning : result.warnings) warn(warning);
  return result;
}

}  // namespace ccfm::cli
