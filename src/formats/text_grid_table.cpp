#include "formats/text_grid_table.hpp"

#include <set>

#include "formats/text_grid.hpp"
#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm::text_grid {
namespace {

/// The items of Fortran's list-directed input: parted by blanks, commas or line ends, with 3*0.0 for three.
class Items {
 public:
  Items(std::string_view text, std::size_t lines_before) : rest_(text), line_(lines_before + 1) {}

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

class TableReader {
 public:
  explicit TableReader(const std::string& name) : name_(name) {}

  Table read(std::string_view text) {
    Items items = read_header(text);
    const std::size_t width = row_width(items);
    for (std::size_t row = 0; row < kRows; ++row) {
      for (std::size_t axis = 0; axis < 3; ++axis) read_label(items, row, axis);
      for (std::size_t column = 3; column < width; ++column) store(row, column, width, number(items, row));
    }
    if (const auto more = items.next(); !more.empty()) {
      if (parse_fortran_number(more))
        refuse(items.line(), fmt::format("the grid goes on after its {} rows", kRows));
      table_.warnings.push_back(
          fmt::format("{}:{}: the text after the last row is ignored", name_, items.line()));
    }
    for (const std::size_t column : ignored_columns_) {
      table_.warnings.push_back(
          fmt::format("{}: column {} is not zero, but stands for no parton of the format, and is ignored",
                      name_, column + 1));
    }
    if (negatives_ > 0)
      table_.warnings.push_back(
          fmt::format("{}: {} negative value(s) count as 0, as in xFitter", name_, negatives_));
    return std::move(table_);
  }

 private:
  [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
    reject("{}:{}: {}", name_, line, cause);
  }

  /// The Fortran takes the first line that it does not know for the titles of the columns, whatever it says.
  Items read_header(std::string_view text) {
    constexpr std::size_t kLongestHeader = 16;
    bool titled = false;
    for (std::size_t lines = 0, known = 0; !text.empty() && known < kLongestHeader; ++lines) {
      const std::string_view from_here = text;
      const auto whole = take_line(text);
      const std::string line =
          lower_case(trim(whole.substr(0, std::min<std::size_t>(whole.find('#'), 4096))));
      if (line.empty()) continue;
      ++known;
      if (parse_fortran_number(Items(line, 0).next())) return {from_here, lines};
      if (line.starts_with("qg") || line.starts_with("ipg") || line.starts_with("qcdlam")) {
        read_assignments(line);
      } else if (!line.starts_with("qscal")) {
        if (titled)
          refuse(lines + 1,
                 fmt::format("this is neither an HDF5 result nor a text grid: '{}' is no header line of one",
                             excerpt(trim(whole))));
        titled = true;
        table_.last_header_line = line;
      }
    }
    reject("{}: this is neither an HDF5 result nor a text grid: it has no rows of numbers", name_);
  }

  void read_assignments(std::string line) {
    std::replace_if(
        line.begin(), line.end(), [](char c) { return c == '=' || c == ','; }, ' ');
    const auto parts = words(line);
    TextHeader& header = table_.header;
    for (std::size_t i = 0; i + 1 < parts.size(); ++i) {
      const auto value = parse_fortran_number(parts[i + 1]);
      if (!value) continue;
      if (parts[i].starts_with("qg")) table_.q0 = value;
      if (parts[i] == "qcdlam") header.lambda = value;
      if (std::abs(*value) >= 1000) continue;
      if (parts[i] == "ikincut") header.ikincut = static_cast<int>(*value);
      if (parts[i].starts_with("ipg")) header.ipgg = static_cast<int>(*value);
      if (parts[i].starts_with("ns")) header.ns = static_cast<int>(*value);
    }
  }

  /// Line breaks mean nothing, but the second row begins with the same two labels as the first.
  [[nodiscard]] std::size_t row_width(Items items) const {
    constexpr std::size_t kWidest = 15;  // From 16 on, the columns are those of parton branching.
    const std::size_t line = items.line();
    std::vector<std::optional<double>> first;
    while (first.size() < 64) first.push_back(parse_fortran_number(items.next()));
    for (std::size_t width = 4; width + 1 < first.size() && first[width + 1]; ++width) {
      if (first[width] != first[0] || first[width + 1] != first[1]) continue;
      if (width <= 5 || (width >= 3 + kColumns && width <= kWidest)) return width;
      refuse(line,
             fmt::format("a row of a text grid has 4 or 12 numbers, not {}; this is another kind of grid",
                         width));
    }
    refuse(line,
           "this is neither an HDF5 result nor a text grid, or it is truncated: no second row follows "
           "with the same x and kt");
  }

  double number(Items& items, std::size_t row) const {
    const auto item = items.next();
    if (item.empty())
      refuse(items.line(), fmt::format("the grid is truncated: it has {} of {} rows", row, kRows));
    const auto value = parse_fortran_number(item);
    if (!value)
      refuse(items.line(),
             fmt::format("'{}' is not a finite number; the grid is truncated or corrupt", excerpt(item)));
    return *value;
  }

  /// A label that is new must rise, and any other must repeat.
  void read_label(Items& items, std::size_t row, std::size_t axis) {
    const std::array places = {row / kLabels % kLabels, row / kLabels / kLabels, row % kLabels};
    std::vector<double>& labels = table_.labels[axis];
    const double label = number(items, row);
    const bool fresh = places[axis] == labels.size();
    const bool fits = fresh ? std::abs(label) < 40 && (labels.empty() || label > labels.back() + 2e-3)
                            : std::abs(label - labels[places[axis]]) < 2e-3;
    if (!fits) {
      refuse(items.line(),
             fmt::format("the labels of row {} do not continue a grid of {} values an axis; numbers are "
                         "missing or out of order, or this is another kind of grid",
                         row + 1, kLabels));
    }
    if (fresh) labels.push_back(label);
  }

  void store(std::size_t row, std::size_t column, std::size_t width, double value) {
    if (value == 0) return;
    const bool narrow = width < 3 + kColumns;
    const auto* place =
        std::find(kColumnOf.begin(), kColumnOf.end(), narrow ? (column == 3 ? kColumnOf[0] : 0) : column - 3);
    if (place == kColumnOf.end()) {
      ignored_columns_.insert(column);
    } else if (value < 0) {
      ++negatives_;
    } else {
      auto& values = table_.columns[static_cast<Parton>(place - kColumnOf.begin())];
      values.resize(kRows);
      values[row] = value;
    }
  }

  const std::string& name_;
  Table table_;
  std::set<std::size_t> ignored_columns_;
  std::size_t negatives_ = 0;
};

}  // namespace

Table parse_table(std::string_view text, const std::string& name) { return TableReader(name).read(text); }

}  // namespace ccfm::text_grid
