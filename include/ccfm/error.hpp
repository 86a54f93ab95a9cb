#pragma once

#include <stdexcept>
#include <string>

#include "ccfm/export.h"

namespace ccfm {

/// What went wrong. The numbers are those of the C interface.
enum class ErrorKind {
  invalid_input = 1,  ///< A configuration, an argument or the content of a file.
  io = 2,             ///< A file could not be read or written.
  unavailable = 3,    ///< A back end or helper program is missing, or failed.
  out_of_range = 4,   ///< A point lies outside the grid.
  overflow = 5,       ///< The weights outgrew the tallies.
};

/// The exception that the library throws. Its message names the cause.
class CCFM_API Error : public std::runtime_error {
 public:
  Error(ErrorKind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  [[nodiscard]] ErrorKind kind() const noexcept { return kind_; }

 private:
  ErrorKind kind_;
};

}  // namespace ccfm
