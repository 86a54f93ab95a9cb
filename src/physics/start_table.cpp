#include "physics/start_table.hpp"

#include <cmath>

#include "util/quadrature.hpp"

namespace ccfm {
namespace {

constexpr double kLnKt2Below = 12;  // The range below the first node, in which kt² xA0 falls as kt².
constexpr std::size_t kShapeIntervals = 1024;
constexpr int kXSamples = 48;

bool last_row_is_zero_at_one(const StartSettings& start) {
  const auto& values = *start.table_values;
  return start.table_x->back() == 1 && std::all_of(values.end() - std::ssize(*start.table_kt2), values.end(),
                                                   [](double value) { return value == 0; });
}

/// Powers of x and of 1 - x are both straight lines in this, unless the density stays finite at x = 1.
double x_variable(double x, bool finite_at_one) {
  return std::log(finite_at_one ? x : x / std::max(1 - x, 1e-9));
}

Interpolant interpolant_of(const StartSettings& start, bool drop_last) {
  std::vector<double> xs;
  std::vector<double> ln_kt2s;
  for (const double x : *start.table_x) xs.push_back(x_variable(x, start.table_x->back() == 1 && !drop_last));
  for (const double kt2 : *start.table_kt2) ln_kt2s.push_back(std::log(kt2));
  if (drop_last) xs.pop_back();
  return {{Dimension({0}), Dimension(xs), Dimension(ln_kt2s)},
          std::span(*start.table_values).first(xs.size() * ln_kt2s.size())};
}

}  // namespace

StartTable::StartTable(const StartSettings& start, double x_min)
    : x_(*start.table_x),
      kt2_(*start.table_kt2),
      ends_in_zero_(last_row_is_zero_at_one(start)),
      interpolant_(interpolant_of(start, ends_in_zero_)) {
  // A straight line through the mean ln kt against ln x.
  std::vector<double> xs;
  double sum_u = 0;
  double sum_uu = 0;
  double sum_v = 0;
  double sum_uv = 0;
  for (int i = 0; i < kXSamples; ++i) {
    const double u = std::log(x_min) * std::pow((i + 0.5) / kXSamples, 2);
    const double total = moment(std::exp(u), 0);
    if (!std::isnormal(total)) continue;
    const double v = moment(std::exp(u), 1) / total / 2;
    xs.push_back(std::exp(u));
    sum_u += u, sum_uu += u * u, sum_v += v, sum_uv += u * v;
  }
  const auto n = static_cast<double>(xs.size());
  if (n > 1) power_ = std::clamp((n * sum_uv - sum_u * sum_v) / (n * sum_uu - sum_u * sum_u), -0.5, 0.5);
  if (n > 0) width_ = std::exp((sum_v - power_ * sum_u) / n);

  const double drift = -power_ * std::log(x_min);
  mean_shape_ = {(std::log(kt2_.front()) - kLnKt2Below) / 2 - std::log(width_) + std::min(drift, 0.0),
                 std::log(kt2_.back()) / 2 - std::log(width_) + std::max(drift, 0.0),
                 std::vector<double>(kShapeIntervals + 1)};
  for (const double x : xs) {
    const Samples shape = shape_at(x);
    for (std::size_t i = 0; i <= kShapeIntervals; ++i) mean_shape_.values[i] += shape.values[i] / n;
  }
}

double StartTable::operator()(double x, double kt2) const {
  if (x > x_.back() || kt2 > kt2_.back()) return 0;
  const auto at = [&](double inside) {
    return interpolant_(
        {0, x_variable(inside, x_.back() == 1 && !ends_in_zero_), std::log(std::max(kt2, kt2_.front()))});
  };
  const double last = x_[x_.size() - 2];
  if (!ends_in_zero_ || x <= last) return at(std::max(x, x_.front()));
  const double before = x_[x_.size() - 3];
  if (at(last) == 0) return 0;
  const double exponent = std::log(at(before) / at(last)) / std::log((1 - before) / (1 - last));
  return at(last) * std::pow((1 - x) / (1 - last), std::max(exponent, 0.1));
}

double StartTable::moment(double x, int power) const {
  const auto integrand = [&](double t) {
    return (power == 1 ? t : 1) * std::exp(t) * (*this)(x, std::exp(t));
  };
  const double low = std::log(kt2_.front());
  const double high = std::log(kt2_.back());
  const double below = kt2_.front() * (*this)(x, kt2_.front()) * (power == 1 ? low - 1 : 1);
  return below + integrate<4>(integrand, low, high, 8 + static_cast<int>(3 * (high - low)));
}

double StartTable::integrated(double x) const { return moment(x, 0); }

Samples StartTable::shape_at(double x) const {
  const double scale2 = std::pow(width_ * std::pow(x, power_), 2);
  const auto per_ln_r = [&](double ln_r) {
    const double kt2 = scale2 * std::exp(2 * ln_r);
    return kt2 * (*this)(x, kt2);
  };
  Samples shape = Samples::of(per_ln_r, mean_shape_.from, mean_shape_.to, kShapeIntervals);
  const double total = shape.cumulative().values.back();
  for (double& value : shape.values) value = total > 0 ? value / total : 0;
  return shape;
}

}  // namespace ccfm
