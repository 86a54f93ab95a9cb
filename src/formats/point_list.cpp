#include "formats/point_list.hpp"

#include <algorithm>

#include "util/fail.hpp"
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

}  // namespace

std::vector<ListedPoint> parse_point_list(std::string_view bytes, const std::string& name, bool with_kt2) {
  constexpr std::size_t kLongestLine = 4096;
  const std::string text = plain_symbols(decode_text(bytes, name));
  std::vector<std::string> columns = {"x", "kt2", "p"};
  if (!with_kt2) std::erase(columns, "kt2");
  std::vector<ListedPoint> points;
  std::string_view rest = text;
  for (std::size_t number = 1; !rest.empty(); ++number) {
    auto line = take_line(rest);
    line = trim(line.substr(0, line.find_first_of("#!")));
    if (line.size() > kLongestLine)
      reject("{}:{}: the line is longer than the limit of {} characters", name, number, kLongestLine);
    const Fields fields = fields_of(line);
    if (fields.empty() || line.starts_with("sep=")) continue;

    if (points.empty()) {
      std::vector<std::string> header;
      for (const auto field : fields) header.push_back(lower_case(field));
      if (std::is_permutation(header.begin(), header.end(), columns.begin(), columns.end())) {
        columns = header;
        continue;
      }
    }
    const bool numeric =
        std::all_of(fields.begin(), fields.end(), [](auto field) { return parse_number(field).has_value(); });
    if (!numeric || fields.size() != columns.size()) {
      reject("{}:{}: '{}' is not the {} finite numbers {}{}", name, number, excerpt(line), columns.size(),
             join(columns),
             line.find(',') != std::string::npos ? " (a decimal comma? Write numbers with a point)" : "");
    }
    Point point;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      (columns[i] == "x" ? point.x : (columns[i] == "p" ? point.p : point.kt2)) =
          parse_number(fields[i]).value();
    }
    points.push_back({point, number});
  }
  if (points.empty()) reject("{}: there are no points in it", name);
  return points;
}

}  // namespace ccfm
