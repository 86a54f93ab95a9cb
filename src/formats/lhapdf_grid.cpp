#include "formats/lhapdf_grid.hpp"

#include <algorithm>
#include <cmath>

#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

class Lines {
 public:
  Lines(std::string_view text, const std::string& name) : rest_(text), name_(name) { advance(); }

  [[nodiscard]] bool at_end() const { return line_.empty(); }

  /// Passes a line of dashes, if that comes next.
  bool separator() {
    const bool found = line_ == "---";
    if (found) advance();
    return found;
  }

  void advance() {
    for (line_ = {}; line_.empty() && !rest_.empty(); ++number_) {
      line_ = trim(take_line(rest_));
      if (line_.starts_with('#')) line_ = {};
    }
  }

  /// The numbers of this line. Does not advance.
  [[nodiscard]] std::vector<double> numbers() const {
    if (at_end() || line_ == "---") refuse("a subgrid ends early; the file is truncated");
    std::vector<double> values;
    for (const auto word : words(line_)) {
      const auto value = parse_number(word);
      if (!value) refuse(fmt::format("'{}' is not a finite number", excerpt(word)));
      values.push_back(*value);
    }
    return values;
  }

  std::vector<double> ln_knots(const char* what) {
    auto knots = numbers();
    const bool positive = knots.size() >= 2 && knots.front() > 0;
    for (double& knot : knots) knot = std::log(knot);
    if (!positive || std::adjacent_find(knots.begin(), knots.end(),
                                        [](double a, double b) { return !(a < b); }) != knots.end()) {
      refuse(fmt::format("the {} knots must be two or more, positive and increasing", what));
    }
    advance();
    return knots;
  }

  [[noreturn]] void refuse(const std::string& cause) const { reject("{}:{}: {}", name_, number_, cause); }

 private:
  std::string_view rest_;
  std::string_view line_;
  const std::string& name_;
  int number_ = 0;
};

/// LHAPDF's cubic: a Hermite piece whose slopes are the means of the secants on either side.
template <class Value>
double cubic(const std::vector<double>& knots, double position, const Value& value_at) {
  const auto i = static_cast<std::size_t>(std::upper_bound(knots.begin() + 1, knots.end() - 1, position) -
                                          knots.begin()) -
                 1;
  const double width = knots[i + 1] - knots[i];
  const double low = value_at(i);
  const double high = value_at(i + 1);
  const double secant = (high - low) / width;
  const double low_slope =
      i == 0 ? secant : (secant + (low - value_at(i - 1)) / (knots[i] - knots[i - 1])) / 2;
  const double high_slope = i + 2 == knots.size()
                                ? secant
                                : (secant + (value_at(i + 2) - high) / (knots[i + 2] - knots[i + 1])) / 2;
  const double t = (position - knots[i]) / width;
  return low + t * t * (3 - 2 * t) * (high - low) +
         width * t * (1 - t) * ((1 - t) * low_slope - t * high_slope);
}

}  // namespace

LhapdfGrid::LhapdfGrid(std::string_view text, const std::string& name) {
  Lines lines(text, name);
  for (; !lines.separator(); lines.advance()) {
    if (lines.at_end()) reject("{}: this is not an lhagrid1 file: no line --- ends its header", name);
  }
  do {
    Subgrid grid;
    grid.ln_x = lines.ln_knots("x");
    grid.ln_q = lines.ln_knots("Q");
    grid.ids = lines.numbers();
    if (grid.ln_x.back() > 1e-6) lines.refuse("the x knots go above 1");
    if (!subgrids_.empty() && std::abs(grid.ln_q.front() - subgrids_.back().ln_q.back()) > 1e-4)
      lines.refuse("this subgrid does not begin where the last one ends");
    std::replace(grid.ids.begin(), grid.ids.end(), 0.0, 21.0);  // Both stand for the gluon.
    lines.advance();
    for (std::size_t row = 0; row < grid.ln_x.size() * grid.ln_q.size(); ++row, lines.advance()) {
      const auto values = lines.numbers();
      if (values.size() != grid.ids.size())
        lines.refuse(fmt::format("the row has {} numbers for {} partons; the file is truncated or corrupt",
                                 values.size(), grid.ids.size()));
      grid.values.insert(grid.values.end(), values.begin(), values.end());
    }
    if (!lines.separator())
      lines.refuse("a line --- must end the subgrid here; the file is truncated or corrupt");
    subgrids_.push_back(std::move(grid));
  } while (!lines.at_end());
}

double LhapdfGrid::x_min() const { return std::exp(subgrids_.front().ln_x.front()); }
double LhapdfGrid::x_max() const { return std::exp(subgrids_.front().ln_x.back()); }
double LhapdfGrid::q_min() const { return std::exp(subgrids_.front().ln_q.front()); }
double LhapdfGrid::q_max() const { return std::exp(subgrids_.back().ln_q.back()); }

bool LhapdfGrid::has(int pdg_id) const {
  const auto& ids = subgrids_.front().ids;
  return std::find(ids.begin(), ids.end(), pdg_id) != ids.end();
}

double LhapdfGrid::xf(int pdg_id, double x, double q) const {
  const double ln_x = std::log(x);
  const double ln_q = std::log(q);
  const Subgrid& grid = *std::find_if(subgrids_.begin(), subgrids_.end() - 1,
                                      [&](const Subgrid& one) { return ln_q < one.ln_q.back(); });
  const auto column =
      static_cast<std::size_t>(std::find(grid.ids.begin(), grid.ids.end(), pdg_id) - grid.ids.begin());
  if (column == grid.ids.size()) return 0;
  return cubic(grid.ln_q, ln_q, [&](std::size_t iq) {
    return cubic(grid.ln_x, ln_x, [&](std::size_t ix) {
      return grid.values[(ix * grid.ln_q.size() + iq) * grid.ids.size() + column];
    });
  });
}

}  // namespace ccfm
