#pragma once

#include <fmt/format.h>

#include <new>
#include <stdexcept>

#include "util/files.hpp"

namespace ccfm {

/// A std::bad_alloc that says how much memory the task needs.
class OutOfMemory : public std::bad_alloc {
 public:
  OutOfMemory(std::string_view task, std::size_t bytes, std::string_view advice = "")
      : message_(fmt::format("there is not enough memory: {} needs up to {} MB{}", task,
                             bytes / kMebibyte + 1, advice)) {}

  [[nodiscard]] const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;  ///< Unlike a string, it is copied without throwing.
};

}  // namespace ccfm
