#pragma once

#include <algorithm>

#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm {

/// The items of Fortran's list-directed input: parted by blanks, commas or line ends, with 3*0.0 for three.
class ListItems {
 public:
  ListItems(std::string_view text, std::size_t lines_before) : rest_(text), line_(lines_before + 1) {}

  /// Empty at the end.
  std::string_view next() {
    if (repeats_ > 0) return --repeats_, item_;
    const auto parts = [](char c) { return c == ' ' || c == ',' || (c >= '\t' && c <= '\r'); };
    std::size_t lines = 0;
    while (!rest_.empty() && (parts(rest_.front()) || rest_.front() == '#')) {
      lines += rest_.front() == '\n' ? 1 : 0;
      rest_.remove_prefix(rest_.front() == '#' ? std::min(rest_.find('\n'), rest_.size()) : 1);
    }
    line_ += rest_.empty() ? 0 : lines;
    item_ = rest_.substr(
        0, static_cast<std::size_t>(std::find_if(rest_.begin(), rest_.end(), parts) - rest_.begin()));
    rest_.remove_prefix(item_.size());
    const auto star = item_.find('*');
    const auto count =
        star < item_.size() - 1 && !item_.empty() ? parse_count(item_.substr(0, star)) : std::nullopt;
    if (count.value_or(0) > 0) {
      item_.remove_prefix(star + 1);
      repeats_ = *count - 1;
    }
    return item_;
  }

  [[nodiscard]] std::size_t line() const { return line_; }

 private:
  std::string_view rest_, item_;
  std::size_t line_;
  std::uint64_t repeats_ = 0;
};

/// Whether an item is a NaN, as Fortran or C writes one.
inline bool spells_nan(std::string_view item) {
  return lower_case(item.substr(item.find_first_of("+-") == 0 ? 1 : 0)) == "nan";
}

}  // namespace ccfm
