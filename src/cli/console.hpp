// What a program prints, and the status that it ends with.
#pragma once

#include <cstdio>
#include <string>

#include "util/fail.hpp"

namespace ccfm::cli {

constexpr int kSuccess = 0;
constexpr int kCheckFailed = 1;  ///< The command ran, and its verdict is "no".
constexpr int kFailure = 2;      ///< The command could not do its job.

/// Prints a remark on standard error.
inline void note(const std::string& message) { std::fputs((message + "\n").c_str(), stderr); }

inline void warn(const std::string& message) { note("warning: " + message); }

/// Prints on standard output. Throws if that fails.
inline void print(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0)
    fail(ErrorKind::io, "cannot write to standard output");
}

}  // namespace ccfm::cli
