#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ccfm/types.hpp"
#include "util/fail.hpp"
#include "util/files.hpp"

namespace ccfm {

constexpr std::size_t kMaxPointListBytes = 512 * kMebibyte;

struct ListedPoint {
  Point point;
  std::size_t line = 0;
};

/// Reads the bytes of a table with the columns x, kt2 and p, or x and p alone. Blanks, commas or semicolons
/// part the columns, and a header line, which may be a comment, can give them in another order.
std::vector<ListedPoint> parse_point_list(std::string_view bytes, const std::string& name, bool with_kt2,
                                          const Warn& warn = {});

}  // namespace ccfm
