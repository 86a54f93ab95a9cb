#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ccfm/types.hpp"
#include "util/fail.hpp"
#include "util/files.hpp"

namespace ccfm {

constexpr std::size_t kMaxPointListBytes = 512 * kMebibyte;

struct ListLayout {
  std::vector<std::string> columns;  ///< Two to four, in their usual order.
  std::string barred;                ///< A column that a header must not have, or empty.
};

struct ListedRow {
  std::array<double, 4> values{};  ///< In the order of the layout.
  std::size_t line = 0;
};

/// Reads the bytes of a table. Blanks, commas or semicolons part the columns, and a header line, which may be
/// a comment, can give them in another order.
std::vector<ListedRow> parse_rows(std::string_view bytes, const std::string& name, const ListLayout& layout,
                                  const Warn& warn);

struct ListedPoint {
  Point point;
  std::size_t line = 0;
};

/// A table with the columns x, kt2 and p, or x and p alone.
std::vector<ListedPoint> parse_point_list(std::string_view bytes, const std::string& name, bool with_kt2,
                                          const Warn& warn = {});

}  // namespace ccfm
