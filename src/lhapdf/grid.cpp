#include "lhapdf/grid.hpp"

#include <algorithm>
#include <cmath>

#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

bool is_gap(std::string_view word) {
  const std::string bare = lower_case(word.substr(word.starts_with('-') || word.starts_with('+') ? 1 : 0));
  return bare == "nan" || bare == "inf" || bare == "infinity";
}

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
      line_ = take_line(rest_);
      line_ = trim(line_.substr(0, line_.find('#')));
    }
  }

  /// The numbers of this line. Does not advance. Sets have `gaps`, NaN or infinity, in places that nobody
  /// uses.
  [[nodiscard]] std::vector<double> numbers(bool gaps = false) const {
    if (at_end() || line_ == "---") refuse("a subgrid ends early; the file is truncated");
    std::vector<double> values;
    for (const auto word : words(line_)) {
      const auto value = parse_number(word);
      if (!value && !(gaps && is_gap(word)))
        refuse(fmt::format("'{}' is not a finite number", excerpt(word)));
      values.push_back(value.value_or(std::numeric_limits<double>::quiet_NaN()));
    }
    return values;
  }

  std::vector<double> knots(const char* what, bool may_repeat) {
    auto values = numbers();
    const auto out_of_order = [&](double a, double b) { return may_repeat ? b < a : b < a * (1 + 1e-12); };
    const auto extreme = [](double value) { return value < 1e-100 || value > 1e100; };
    if (values.size() < 2 || std::any_of(values.begin(), values.end(), extreme) ||
        std::adjacent_find(values.begin(), values.end(), out_of_order) != values.end()) {
      refuse(fmt::format("the {} knots must be two or more, positive and increasing", what));
    }
    advance();
    return values;
  }

  [[noreturn]] void refuse(const std::string& cause) const { reject("{}:{}: {}", name_, number_, cause); }

 private:
  std::string_view rest_;
  std::string_view line_;
  const std::string& name_;
  int number_ = 0;
};

/// LHAPDF's cubic is a Hermite piece whose slopes are the means of the secants on either side.
template <class Value>
double between_knots(const std::vector<double>& knots, double position, bool cubic, const Value& value_at) {
  const auto i = static_cast<std::size_t>(std::upper_bound(knots.begin() + 1, knots.end() - 1, position) -
                                          knots.begin()) -
                 1;
  const double width = knots[i + 1] - knots[i];
  const double low = value_at(i);
  const double high = value_at(i + 1);
  const double secant = (high - low) / width;
  if (!cubic) return low + secant * (position - knots[i]);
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

LhapdfGrid::LhapdfGrid(std::string_view text, const std::string& name, const LhapdfRules& rules)
    : rules_(rules) {
  Lines lines(text, name);
  for (; !lines.separator(); lines.advance()) {
    if (lines.at_end()) reject("{}: this is not an lhagrid1 file: no line --- ends its header", name);
  }
  do {
    Subgrid block{lines.knots("x", false), lines.knots("Q", true), lines.numbers(), {}};
    for (double& knot : block.x) knot = variable(knot, 1);
    for (double& knot : block.q) knot = variable(knot, 2);
    std::replace(block.ids.begin(), block.ids.end(), 0.0, 21.0);  // Both stand for the gluon.
    block.values.resize(block.q.size());
    lines.advance();
    for (std::size_t row = 0; row < block.x.size() * block.q.size(); ++row, lines.advance()) {
      const auto values = lines.numbers(true);
      if (values.size() != block.ids.size())
        lines.refuse(fmt::format("the row has {} numbers for {} partons; the file is truncated or corrupt",
                                 values.size(), block.ids.size()));
      auto& at_q = block.values[row % block.q.size()];
      at_q.insert(at_q.end(), values.begin(), values.end());
    }
    if (!append(block)) lines.refuse("the subgrid that ends here does not begin where the last one ends");
    if (!lines.separator())
      lines.refuse("a line --- must end the subgrid here; the file is truncated or corrupt");
  } while (!lines.at_end());
  std::erase_if(subgrids_, [](const Subgrid& grid) { return grid.q.size() < 2; });
  if (subgrids_.empty()) reject("{}: all its knots in Q are the same", name);
}

// LHAPDF 6.5 strings the knots in Q of all blocks together, and parts them wherever one repeats.
bool LhapdfGrid::append(const Subgrid& block) {
  for (std::size_t i = 0; i < block.q.size(); ++i) {
    bool fresh = subgrids_.empty();
    if (!fresh) {
      const Subgrid& last = subgrids_.back();
      const double step = from_variable(block.q[i], 2) / from_variable(last.q.back(), 2) - 1;
      fresh = std::abs(step) < (i == 0 ? 1e-4 : 1e-12);
      if (!fresh && i == 0 && (step < 0 || last.x != block.x || last.ids != block.ids)) return false;
    }
    if (fresh) subgrids_.push_back({block.x, {}, block.ids, {}});
    subgrids_.back().q.push_back(block.q[i]);
    subgrids_.back().values.push_back(block.values[i]);
  }
  return true;
}

double LhapdfGrid::variable(double value, int power) const {
  return rules_.logarithmic ? std::log(value) : std::pow(value, power);
}

double LhapdfGrid::from_variable(double knot, int power) const {
  return rules_.logarithmic ? std::exp(knot) : std::pow(knot, 1.0 / power);
}

double LhapdfGrid::x_min() const { return from_variable(subgrids_.front().x.front(), 1); }
double LhapdfGrid::second_x() const {
  const std::vector<double>& knots = subgrids_.front().x;
  const auto next = std::upper_bound(knots.begin(), knots.end() - 1, variable(x_min(), 1) + 1e-12);
  return std::min(from_variable(*next, 1), x_max());
}

double LhapdfGrid::x_max() const { return from_variable(subgrids_.front().x.back(), 1); }
double LhapdfGrid::q_min() const { return from_variable(subgrids_.front().q.front(), 2); }
double LhapdfGrid::q_max() const { return from_variable(subgrids_.back().q.back(), 2); }

bool LhapdfGrid::has(int pdg_id) const {
  const auto& ids = subgrids_.front().ids;
  return std::find(ids.begin(), ids.end(), pdg_id) != ids.end();
}

std::vector<int> LhapdfGrid::ids() const {
  std::vector<int> all;
  for (const double id : subgrids_.front().ids) all.push_back(static_cast<int>(std::clamp(id, -2e9, 2e9)));
  return all;
}

bool LhapdfGrid::is_filled(int pdg_id) const {
  constexpr double kRounding = 1e-7;
  const Subgrid& last = subgrids_.back();
  const std::vector<double>& values = last.values.back();
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (last.ids[i % last.ids.size()] == pdg_id && std::abs(values[i]) > kRounding) return true;
  }
  return false;
}

double LhapdfGrid::xf(int pdg_id, double x, double q) const {
  const double at_x = variable(x, 1);
  const double at_q = variable(q, 2);
  const Subgrid& grid = *std::find_if(subgrids_.begin(), subgrids_.end() - 1,
                                      [&](const Subgrid& one) { return at_q < one.q.back(); });
  const auto column =
      static_cast<std::size_t>(std::find(grid.ids.begin(), grid.ids.end(), pdg_id) - grid.ids.begin());
  if (column == grid.ids.size()) return 0;
  const bool cubic = rules_.cubic && grid.q.size() > 2;
  const double value = between_knots(grid.q, at_q, cubic, [&](std::size_t iq) {
    return between_knots(grid.x, at_x, cubic,
                         [&](std::size_t ix) { return grid.values[iq][ix * grid.ids.size() + column]; });
  });
  return std::max(value, rules_.least);
}

}  // namespace ccfm
