// Runs a script in whichever Python has what it needs.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace ccfm {

/// CCFM_PYTHON, or else the usual names, and then the one that scripts/setup has made.
std::vector<std::string> python_candidates();

/// What the script prints for `input`. It has `sys` imported, and exits with 77 to pass the job on to the
/// next Python. Empty if none takes it. `task` is for the message if it fails.
std::optional<std::string> run_python(const std::string& script, const std::string& input,
                                      const std::string& task,
                                      const std::vector<std::string>& candidates = python_candidates());

}  // namespace ccfm
