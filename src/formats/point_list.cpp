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

/// Which field of a row holds each coordinate.
class Columns {
 public:
  explicit Columns(bool with_kt2) : names_{"x", "kt2", "p"}, members_{&Point::x, &Point::kt2, &Point::p} {
    if (!with_kt2) {
      names_.erase(names_.begin() + 1);
      members_.erase(members_.begin() + 1);
    }
    header_ = names_;
  }

  /// Takes a line that names every coordinate once. Its other columns are passed over, but kt2 never is.
  bool read_header(const Fields& fields) {
    std::vector<std::string> header;
    for (const auto field : fields) header.push_back(lower_case(field));
    for (const std::string name : {"x", "kt2", "p"}) {
      if (std::count(header.begin(), header.end(), name) != std::count(names_.begin(), names_.end(), name))
        return false;
    }
    header_ = std::move(header);
    return true;
  }

  /// Returns what is wrong with the row, or nothing.
  std::string read_row(const Fields& fields, Point& point) const {
    if (fields.size() > header_.size())
      return fmt::format("it has {} fields, where {} are expected", fields.size(), join(header_));
    for (std::size_t i = 0; i < names_.size(); ++i) {
      const auto at =
          static_cast<std::size_t>(std::find(header_.begin(), header_.end(), names_[i]) - header_.begin());
      if (at >= fields.size()) return names_[i] + " is missing";
      const auto value = parse_number(fields[at]);
      if (!value)
        return fmt::format("{} is '{}', which is not a finite number", names_[i], excerpt(fields[at]));
      point.*members_[i] = *value;
    }
    return {};
  }

 private:
  std::vector<std::string> names_;
  std::vector<double Point::*> members_;
  std::vector<std::string> header_;
};

bool has_comma_between_digits(std::string_view line) {
  const auto digit = [](char c) { return c >= '0' && c <= '9'; };
  const auto comma = line.find(',', 1);
  return comma < line.size() - 1 && digit(line[comma - 1]) && digit(line[comma + 1]) &&
         line.find('.') == std::string::npos;
}

}  // namespace

std::vector<ListedPoint> parse_point_list(std::string_view bytes, const std::string& name, bool with_kt2) {
  constexpr std::size_t kLongestLine = 4096;
  const std::string text = plain_symbols(decode_text(bytes, name));
  Columns columns(with_kt2);
  std::vector<ListedPoint> points;
  std::string_view rest = text;
  for (std::size_t number = 1; !rest.empty(); ++number) {
    const auto line = row_text(take_line(rest));
    if (line.size() > kLongestLine)
      reject("{}:{}: the line is longer than the limit of {} characters", name, number, kLongestLine);
    const Fields fields = fields_of(line);
    if (fields.empty() || line.starts_with("sep=") || (points.empty() && columns.read_header(fields)))
      continue;
    Point point;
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

}  // namespace ccfm
