#include "formats/tmdlib_rows.hpp"

#include "util/list_items.hpp"

namespace ccfm {
namespace {

class SetRowReader {
 public:
  SetRowReader(std::string_view text, const std::string& name)
      : name_(name), items_(after_header(text)), width_(row_width()) {}

  SetRows read(const Warn& warn) {
    std::vector<double> values;  // [kt2][x][p][column]
    std::size_t rows = 0;
    for (std::string_view item = items_.next(); !item.empty(); item = items_.next(), ++rows) {
      const double ln_x = number(item, false);
      const double ln_kt2 = number(items_.next(), false);
      add_labels({ln_x, ln_kt2, number(items_.next(), false)});
      for (std::size_t column = 3; column < width_; ++column) values.push_back(number(items_.next(), true));
    }
    auto& [xs, kt2s, ps] = nodes_;
    if (rows != xs.size() * kt2s.size() * ps.size() || kt2s.size() < 2 || xs.size() < 2 || ps.size() < 2)
      refuse(fmt::format(
          "its {} rows do not fill a grid with two or more nodes on each axis; it may be truncated", rows));
    const std::size_t stored = ps.size();
    if (first_nan_) {
      if (*first_nan_ < 2) reject("{}: it holds NaN in its first slices", name_);
      warn(fmt::format("{}: it holds NaN at p = {:.5g} GeV, so the slices from there on are left out", name_,
                       std::exp(ps[*first_nan_])));
      ps.resize(*first_nan_);
    }
    SetRows result{nodes_, std::vector(width_ - 3, std::vector<double>(xs.size() * kt2s.size() * ps.size()))};
    for (std::size_t row = 0; row < rows; ++row) {
      for (std::size_t column = 0; column < result.columns.size() && row % stored < ps.size(); ++column)
        result.columns[column][row % stored * xs.size() * kt2s.size() + row / stored] =
            values[row * (width_ - 3) + column];
    }
    return result;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    reject("{}:{}: {}", name_, items_.line(), cause);
  }

  /// Other readers skip four lines, whatever they say.
  [[nodiscard]] ListItems after_header(std::string_view text) const {
    constexpr std::size_t kLongestHeader = 16;
    for (std::size_t lines = 0; !text.empty() && lines < kLongestHeader; ++lines) {
      const std::string_view from_here = text;
      if (parse_fortran_number(ListItems(take_line(text), 0).next())) return {from_here, lines};
    }
    reject("{}: this is no member of a TMDlib set: it has no rows of numbers", name_);
  }

  /// Line breaks mean nothing, but the second row begins with the same two labels as the first.
  [[nodiscard]] std::size_t row_width() const {
    ListItems items = items_;
    std::vector<std::optional<double>> first;
    while (first.size() < 23) first.push_back(parse_fortran_number(items.next()));
    for (const std::size_t width :
         {16, 17, 21}) {  // Without a photon, with one, and with the weak bosons too.
      if (first[width + 1] && first[width] == first[0] && first[width + 1] == first[1]) return width;
    }
    refuse(
        "a row of the format allflavorUpdf has 17 or 21 numbers, and the second has the same x and kt as the "
        "first");
  }

  double number(std::string_view item, bool nan_allowed) {
    if (item.empty()) refuse("the last row is incomplete; the file is truncated");
    if (const auto value = parse_fortran_number(item)) return *value;
    if (!nan_allowed || !spells_nan(item)) refuse(fmt::format("'{}' is not a finite number", excerpt(item)));
    first_nan_ = std::min(first_nan_.value_or(place_[2]), place_[2]);
    return 0;
  }

  /// p runs fastest, then x. An axis begins again where its label stops rising.
  void add_labels(const std::array<double, 3>& labels) {
    constexpr double kRounding = 1e-5;
    for (const std::size_t axis : {2, 0, 1}) {
      if (nodes_[axis].empty()) break;
      const bool rises = labels[axis] > nodes_[axis][place_[axis]];
      if (!rises && (axis == 1 || place_[axis] + 1 < nodes_[axis].size())) refuse_labels();
      place_[axis] = rises ? place_[axis] + 1 : 0;
      complete_[axis] = complete_[axis] || !rises;
      if (rises) break;
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      std::vector<double>& nodes = nodes_[axis];
      const bool fresh = place_[axis] == nodes.size();
      if (fresh ? complete_[axis] || std::abs(labels[axis]) > 60
                : std::abs(labels[axis] - nodes[place_[axis]]) > kRounding)
        refuse_labels();
      if (fresh) nodes.push_back(labels[axis]);
      if (nodes.size() > kMaxAxisLength)
        refuse(fmt::format("an axis has more nodes than the limit of {}", kMaxAxisLength));
    }
  }

  [[noreturn]] void refuse_labels() const {
    refuse("the labels of this row do not continue the grid; numbers are missing or out of order");
  }

  const std::string& name_;
  ListItems items_;
  std::size_t width_;
  SetNodes nodes_;
  std::array<std::size_t, 3> place_{};
  std::array<bool, 3> complete_{};
  std::optional<std::size_t> first_nan_;  ///< The lowest slice that has one.
};

}  // namespace

SetRows parse_set_rows(std::string_view text, const std::string& name, const Warn& warn) {
  return SetRowReader(text, name).read(warn);
}

}  // namespace ccfm
