// One evolution as the command line runs it: with progress, signals, checkpoints and a file at the end.
#pragma once

#include "cli/commands.hpp"
#include "run/evolve.hpp"

namespace ccfm::cli {

/// Writes a finished result to a path.
using Save = std::function<void(const ResultData& result, const Path& path)>;

/// If the file cannot be written, the work is put in the temporary directory before the error goes on.
void save_or_rescue(const ResultData& result, const Path& path, const Save& save);

/// Returns the exit status. `save` replaces the HDF5 output. Checkpoints stay HDF5.
int run_job(const Settings& settings, const Path& output, const RunOptions& options, Ranks& ranks,
            const Save& save = {});

}  // namespace ccfm::cli
