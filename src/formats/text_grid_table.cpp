#include "formats/text_grid_table.hpp"

#include <set>

#include "formats/text_grid.hpp"
#include "util/fail.hpp"
#include "util/list_items.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm::text_grid {
namespace {

class TableReader {
 public:
  explicit TableReader(const std::string& name) : name_(name) {}

  Table read(std::string_view text) {
    ListItems items = read_header(text);
    const std::size_t width = row_width(items);
    for (std::size_t row = 0; row < kRows; ++row) {
      for (std::size_t axis = 0; axis < 3; ++axis) read_label(items, row, axis);
      for (std::size_t column = 3; column < width; ++column)
        store(row, column, width, number(items, row, true));
    }
    if (const auto more = items.next(); !more.empty()) {
      if (parse_fortran_number(more))
        refuse(items.line(), fmt::format("the grid goes on after its {} rows", kRows));
      table_.warnings.push_back(
          fmt::format("{}:{}: the text after the last row is ignored", name_, items.line()));
    }
    count_slices();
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

  /// The Fortran has no chain left in its last slice, and writes NaN there. Such slices are left out.
  void count_slices() {
    if (table_.columns.empty()) return;
    const std::vector<double>& leading = table_.columns.begin()->second;
    for (std::size_t row = 0; row < kRows; ++row)
      table_.slices = std::max(table_.slices, leading[row] != 0 ? row % kLabels + 1 : 0);
    if (!first_nan_lines_.empty() && first_nan_lines_.begin()->first < table_.slices)
      refuse(first_nan_lines_.begin()->second,
             "NaN stands in a slice that also holds values; the grid is corrupt");
    if (table_.slices == kLabels) return;
    table_.warnings.push_back(
        fmt::format("{}: the last {} slice(s), from p = {:.5g} GeV on, hold {} and are left out", name_,
                    kLabels - table_.slices, std::exp(table_.labels[2][table_.slices]),
                    first_nan_lines_.empty() ? "no density" : "NaN, as the Fortran has no chains there,"));
  }

  /// The Fortran takes the first line that it does not know for the titles of the columns, whatever it says.
  ListItems read_header(std::string_view text) {
    constexpr std::size_t kLongestHeader = 16;
    bool titled = false;
    for (std::size_t lines = 0, known = 0; !text.empty() && known < kLongestHeader; ++lines) {
      const std::string_view from_here = text;
      const auto whole = take_line(text);
      const std::string line =
          lower_case(trim(whole.substr(0, std::min<std::size_t>(whole.find('#'), 4096))));
      if (line.empty()) continue;
      ++known;
      if (parse_fortran_number(ListItems(line, 0).next())) return {from_here, lines};
      if (line.starts_with("qg") || line.starts_with("ipg") || line.starts_with("qcdlam")) {
        read_assignments(line, lines + 1);
      } else if (line.starts_with("qscal")) {
        table_.header.scale_line = " " + std::string(trim(whole.substr(0, 200)));
      } else {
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

  void read_assignments(std::string line, std::size_t number) {
    std::replace_if(
        line.begin(), line.end(), [](char c) { return c == '=' || c == ','; }, ' ');
    const auto parts = words(line);
    TextHeader& header = table_.header;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      const std::string_view key = parts[i];
      const auto value = i + 1 < parts.size() ? parse_fortran_number(parts[i + 1]) : std::nullopt;
      std::optional<int>* code =
          key == "ikincut" ? &header.ikincut : (key.starts_with("ipg") ? &header.ipgg : &header.ns);
      const bool is_code = key == "ikincut" || key.starts_with("ipg") || key.starts_with("ns");
      if (value && (key.starts_with("qg") || key == "qcdlam")) {
        (key == "qcdlam" ? header.lambda : table_.q0) = value;
      } else if (value && is_code && std::abs(*value) < 1000) {
        *code = static_cast<int>(*value);
      } else {
        table_.warnings.push_back(
            fmt::format("{}:{}: '{}' in its header is not used", name_, number, excerpt(key)));
      }
      i += value ? 1 : 0;
    }
  }

  /// Line breaks mean nothing, but the second row begins with the same two labels as the first.
  [[nodiscard]] std::size_t row_width(ListItems items) const {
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

  /// A NaN, where it is allowed, counts as 0 for now.
  double number(ListItems& items, std::size_t row, bool nan_allowed = false) {
    const auto item = items.next();
    if (item.empty())
      refuse(items.line(), fmt::format("the grid is truncated: it has {} of {} rows", row, kRows));
    const auto value = parse_fortran_number(item);
    if (!value && nan_allowed && spells_nan(item)) {
      first_nan_lines_.try_emplace(row % kLabels, items.line());
      return 0;
    }
    if (!value)
      refuse(items.line(),
             fmt::format("'{}' is not a finite number; the grid is truncated or corrupt", excerpt(item)));
    return *value;
  }

  /// A label that is new must rise, and any other must repeat.
  void read_label(ListItems& items, std::size_t row, std::size_t axis) {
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
  std::map<std::size_t, std::size_t> first_nan_lines_;  ///< By slice.
};

}  // namespace

Table parse_table(std::string_view text, const std::string& name) { return TableReader(name).read(text); }

}  // namespace ccfm::text_grid
