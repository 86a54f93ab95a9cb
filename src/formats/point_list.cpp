#include "formats/point_list.hpp"

#include <algorithm>

#include "util/encoding.hpp"
#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

using Fields = std::vector<std::string_view>;

/// One separator serves a whole line, so that a decimal comma is never taken for one.
Fields fields_of(std::string_view line) {
  const auto separator = line.find(';') != std::string::npos ? ';' : ',';
  Fields fields = line.find(separator) != std::string::npos ? split(line, separator) : words(line);
  for (auto& field : fields) {
    field = trim(field);
    if (field.size() >= 2 && field.front() == '"' && field.back() == '"')
      field = trim(field.substr(1, field.size() - 2));
  }
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

/// A cell such as #DIV/0! must not pass for a comment.
std::string_view row_text(std::string_view line) {
  const auto start = line.find_first_of("#!");
  for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (start != std::string::npos && line.substr(start).starts_with(error)) return trim(line);
  }
  return trim(line.substr(0, start));
}

/// The words of a comment that may name columns, as in "# columns: x, p [GeV], k_t^2 [GeV^2]".
std::vector<std::string> names_in_comment(std::string_view comment) {
  std::string plain;
  int depth = 0;
  for (const char c : lower_case(comment.substr(comment.find(':') + 1))) {
    depth += static_cast<int>(c == '[' || c == '(') - static_cast<int>(c == ']' || c == ')');
    if (depth > 0 || c == '_' || c == '^') continue;
    plain += std::string_view("#!,;\"'])").find(c) != std::string::npos ? ' ' : c;
  }
  const Fields found = words(plain);
  return {found.begin(), found.end()};
}

/// Which field of a row holds each coordinate.
class Columns {
 public:
  explicit Columns(const ListLayout& layout) : layout_(layout) {
    for (const std::string& column : layout.columns) names_.push_back(lower_case(column));
    header_ = names_;
  }

  /// Takes a line that names every coordinate once. Its other columns are passed over, unless they are
  /// barred.
  bool read_header(const Fields& fields) {
    std::vector<std::string> header;
    for (const auto field : fields) header.push_back(lower_case(field));
    const auto times = [&](const std::string& name) {
      return std::count(header.begin(), header.end(), name);
    };
    if (!std::all_of(names_.begin(), names_.end(),
                     [&](const std::string& name) { return times(name) == 1; }) ||
        (!layout_.barred.empty() && times(layout_.barred) > 0))
      return false;
    header_ = std::move(header);
    return true;
  }

  /// numpy.savetxt writes a header as a comment. The last comment that names every coordinate, in as many
  /// words as a row has fields, is one. Without any, returns a comment that hints at another order.
  std::string_view read_comments(const Fields& comments, std::size_t width) {
    std::string_view doubtful;
    for (auto comment = comments.rbegin(); comment != comments.rend(); ++comment) {
      auto found = names_in_comment(*comment);
      // Those words have lost their underscores.
      for (std::string& word : found) {
        const auto own = std::ranges::find_if(names_, [&](std::string name) {
          std::erase(name, '_');
          return name == word;
        });
        if (own != names_.end()) word = *own;
      }
      if (found.size() == width && read_header({found.begin(), found.end()})) return {};
      std::vector<std::ptrdiff_t> places;
      for (const auto& word : found) {
        const auto place = std::find(names_.begin(), names_.end(), word) - names_.begin();
        if (place < std::ssize(names_)) places.push_back(place);
        const bool moved =
            found.size() == width && place < std::ssize(names_) && &word - found.data() != place;
        const bool unsquared =
            found.size() == width && std::count(names_.begin(), names_.end(), word + "2") > 0;
        if (moved || unsquared || !std::is_sorted(places.begin(), places.end())) doubtful = *comment;
      }
    }
    return doubtful;
  }

  /// Whether a line that is no header was meant for one.
  [[nodiscard]] bool names_some(const Fields& fields) const {
    return std::any_of(fields.begin(), fields.end(), [&](std::string_view field) {
      return std::count(names_.begin(), names_.end(), lower_case(field)) > 0;
    });
  }

  [[nodiscard]] const std::vector<std::string>& header() const { return header_; }

  /// Returns what is wrong with the row, or nothing.
  std::string read_row(const Fields& fields, std::array<double, 4>& values) const {
    if (fields.size() > header_.size())
      return fmt::format("it has {} fields, where {} are expected", fields.size(), join(header_));
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const auto at =
          static_cast<std::size_t>(std::find(header_.begin(), header_.end(), names_[i]) - header_.begin());
      if (at >= fields.size()) return names_[i] + " is missing";
      const auto value = parse_number(fields[at]);
      if (!value)
        return fmt::format("{} is '{}', which is not a finite number", names_[i], excerpt(fields[at]));
      values[i] = *value;
    }
    return {};
  }

 private:
  const ListLayout& layout_;
  std::vector<std::string> names_;
  std::vector<std::string> header_;
};

bool has_comma_between_digits(std::string_view line) {
  const auto digit = [](char c) { return c >= '0' && c <= '9'; };
  const auto comma = line.find(',', 1);
  return comma < line.size() - 1 && digit(line[comma - 1]) && digit(line[comma + 1]) &&
         line.find('.') == std::string::npos;
}

}  // namespace

std::vector<ListedRow> parse_rows(std::string_view bytes, const std::string& name, const ListLayout& layout,
                                  const Warn& warn) {
  constexpr std::size_t kLongestLine = 4096;
  const std::string text = plain_symbols(decode_text(bytes, name));
  Columns columns(layout);
  std::vector<ListedRow> points;
  Fields comments;  // Those before the first point.
  bool has_header = false;
  std::string_view rest = text;
  for (std::size_t number = 1; !rest.empty(); ++number) {
    const auto whole_line = trim(take_line(rest));
    const auto line = row_text(whole_line);
    if (points.empty() && line.empty() && whole_line.size() <= kLongestLine) comments.push_back(whole_line);
    if (line.size() > kLongestLine)
      reject("{}:{}: the line is longer than the limit of {} characters", name, number, kLongestLine);
    const Fields fields = fields_of(line);
    if (fields.empty() || line.starts_with("sep=")) continue;
    if (points.empty() && columns.read_header(fields)) {
      has_header = true;
      continue;
    }
    if (points.empty() && !has_header && columns.names_some(fields)) {
      reject("{}:{}: the header '{}' must name each of {} once{}", name, number, excerpt(line),
             join(layout.columns), layout.barred.empty() ? "" : ", and not " + layout.barred);
    }
    if (points.empty() && !has_header) {
      const std::string_view doubtful = columns.read_comments(comments, fields.size());
      if (!doubtful.empty() && warn)
        warn(fmt::format("{}: the columns are read as {}, whatever '{}' says", name, join(columns.header()),
                         excerpt(doubtful)));
    }
    std::array<double, 4> point{};
    const std::string problem = columns.read_row(fields, point);
    if (!problem.empty()) {
      reject("{}:{}: '{}' is not a point: {}{}", name, number, excerpt(line), problem,
             has_comma_between_digits(line) ? " (a decimal comma? Write numbers with a point)" : "");
    }
    points.push_back({point, number});
  }
  if (points.empty()) reject("{}: there are no points in it", name);
  return points;
}

std::vector<ListedPoint> parse_point_list(std::string_view bytes, const std::string& name, bool with_kt2,
                                          const Warn& warn) {
  const ListLayout layout = with_kt2 ? ListLayout{{"x", "kt2", "p"}, ""} : ListLayout{{"x", "p"}, "kt2"};
  std::vector<ListedPoint> points;
  for (const auto& [values, line] : parse_rows(bytes, name, layout, warn))
    points.push_back({{values[0], with_kt2 ? values[1] : 0, values[with_kt2 ? 2 : 1]}, line});
  return points;
}

}  // namespace ccfm
