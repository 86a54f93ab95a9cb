#include "formats/start_table_file.hpp"

#include "formats/point_list.hpp"

namespace ccfm {
namespace {

constexpr double kSameNode = 1 + 1e-6;

std::vector<double> distinct_values(const std::vector<ListedRow>& rows, std::size_t column) {
  std::vector<double> nodes;
  nodes.reserve(rows.size());
  for (const ListedRow& row : rows) nodes.push_back(row.values[column]);
  std::sort(nodes.begin(), nodes.end());
  nodes.erase(std::unique(nodes.begin(), nodes.end(), [](double a, double b) { return b < a * kSameNode; }),
              nodes.end());
  return nodes;
}

std::size_t node_of(const std::vector<double>& nodes, double value) {
  return static_cast<std::size_t>(std::upper_bound(nodes.begin(), nodes.end(), value) - nodes.begin()) - 1;
}

}  // namespace

void parse_start_table(std::string_view bytes, const std::string& name, const Warn& warn,
                       StartSettings& start) {
  const auto rows = parse_rows(bytes, name, {{"x", "kt2", "xA"}, ""}, warn);
  for (const auto& [values, line] : rows) {
    if (values[0] < 1e-15 || values[0] > 1 || values[1] < 1e-12 || values[1] > 1e16)
      reject("{}:{}: x must be from 1e-15 to 1, and kt2 from 1e-12 to 1e16; they are no logarithms", name,
             line);
    if (values[2] < 0 || values[2] > 1e100)
      reject("{}:{}: xA = {} is negative or too large", name, line, values[2]);
  }
  const auto xs = distinct_values(rows, 0);
  const auto kt2s = distinct_values(rows, 1);
  if (xs.size() * kt2s.size() > kMaxTableValues) {
    reject("{}: its {} values of x and {} of kt2 make no rectangular grid of at most {} nodes", name,
           xs.size(), kt2s.size(), kMaxTableValues);
  }
  std::vector<double> table(xs.size() * kt2s.size(), -1);
  for (const auto& [values, line] : rows) {
    double& entry = table[node_of(xs, values[0]) * kt2s.size() + node_of(kt2s, values[1])];
    if (entry >= 0) reject("{}:{}: x = {} and kt2 = {} are given twice", name, line, values[0], values[1]);
    entry = values[2];
  }
  const auto gap = static_cast<std::size_t>(std::find(table.begin(), table.end(), -1.0) - table.begin());
  if (gap < table.size()) {
    reject("{}: there is no row for x = {} and kt2 = {}; every x needs every kt2", name,
           xs[gap / kt2s.size()], kt2s[gap % kt2s.size()]);
  }
  start.table.reset();
  start.table_x = xs;
  start.table_kt2 = kt2s;
  start.table_values = std::move(table);
}

}  // namespace ccfm
