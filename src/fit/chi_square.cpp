#include "fit/chi_square.hpp"

#include <Eigen/Cholesky>

namespace ccfm {

struct ChiSquare::Terms {
  Eigen::VectorXd sigma, logarithm;
  Eigen::VectorXd growth;  ///< d ln V / dm
  Eigen::MatrixXd effect;  ///< [point][source]: of a unit shift, in units of sigma.
  Eigen::LLT<Eigen::MatrixXd> normal;
  Eigen::VectorXd shifts;
  Eigen::VectorXd pulls;  ///< The prediction less the shifted data.
};

ChiSquare::ChiSquare(std::vector<DataSet> sets) : sets_(std::move(sets)), places_(sets_.size()) {
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    for (std::size_t i = 0; i < sets_[set].points.size(); ++i) points_.emplace_back(set, i);
    for (const SystematicSource& source : sets_[set].sources) {
      places_[set].push_back(static_cast<std::size_t>(
          std::find(sources_.begin(), sources_.end(), source.name) - sources_.begin()));
      if (places_[set].back() == sources_.size()) sources_.push_back(source.name);
    }
  }
}

namespace {

double scale_of(const SystematicSource& source, double prediction, double data) {
  if (source.power == 1) return prediction;
  return data * std::pow(std::abs(prediction / data), source.power);
}

}  // namespace

ChiSquare::Terms ChiSquare::terms(std::span<const double> predictions) const {
  const auto size = std::ssize(points_);
  Terms t;
  t.sigma = t.logarithm = t.growth = t.pulls = Eigen::VectorXd::Zero(size);
  t.effect = Eigen::MatrixXd::Zero(size, std::ssize(sources_));
  for (Eigen::Index i = 0; i < size; ++i) {
    const auto [set, index] = points_[i];
    const Measurement& point = sets_[set].points[index];
    const double m = predictions[i];
    const double poisson = point.statistical * point.statistical * std::abs(point.value * m);
    const double linear = std::pow(point.uncorrelated * m, 2);
    const double variance = poisson + linear + std::pow(point.constant * point.value, 2);
    t.sigma[i] = std::sqrt(variance);
    t.logarithm[i] =
        2 * std::log(t.sigma[i] / (std::abs(point.value) *
                                   std::hypot(point.statistical, point.uncorrelated, point.constant)));
    t.growth[i] = m != 0 ? (poisson + 2 * linear) / (m * variance) : 0;
    t.pulls[i] = (m - point.value) / t.sigma[i];
    for (std::size_t j = 0; j < point.correlated.size(); ++j)
      t.effect(i, static_cast<Eigen::Index>(places_[set][j])) +=
          point.correlated[j] * scale_of(sets_[set].sources[j], m, point.value) / t.sigma[i];
  }
  Eigen::MatrixXd normal = Eigen::MatrixXd::Identity(t.effect.cols(), t.effect.cols());
  if (!sources_.empty()) normal.selfadjointView<Eigen::Lower>().rankUpdate(t.effect.transpose());
  t.normal.compute(normal);
  t.shifts = t.normal.solve(t.effect.transpose() * t.pulls);
  t.pulls -= t.effect * t.shifts;
  return t;
}

// A factor is the best one for the uncorrelated errors of its set.
std::vector<double> ChiSquare::apply_factors(std::vector<double>& predictions,
                                             std::vector<double>& slopes) const {
  std::vector<double> factors(sets_.size(), 1);
  Eigen::Map<Eigen::MatrixXd> all_slopes(slopes.data(), std::ssize(points_),
                                         std::ssize(slopes) / std::ssize(points_));
  Eigen::Index first = 0;
  for (std::size_t set = 0; set < sets_.size(); first += std::ssize(sets_[set++].points)) {
    if (!sets_[set].has_free_factor) continue;
    Eigen::Map<Eigen::VectorXd> own(&predictions[first], std::ssize(sets_[set].points));
    Eigen::VectorXd data(own.size());
    Eigen::VectorXd weights(own.size());
    for (Eigen::Index i = 0; i < own.size(); ++i) {
      const Measurement& point = sets_[set].points[i];
      data[i] = point.value;
      weights[i] =
          std::pow(point.value * std::hypot(point.statistical, point.uncorrelated, point.constant), -2);
    }
    const double norm = own.cwiseAbs2().dot(weights);
    const double factor = factors[set] = own.cwiseProduct(weights).dot(data) / norm;
    const Eigen::RowVectorXd gradient = (data - 2 * factor * own).cwiseProduct(weights) / norm;
    auto own_slopes = all_slopes.middleRows(first, own.size());
    own_slopes = (factor * own_slopes + own * (gradient * own_slopes)).eval();
    own *= factor;
  }
  return factors;
}

void ChiSquare::describe(std::span<const double> unscaled, FitRecord& record) const {
  std::vector predictions(unscaled.begin(), unscaled.end());
  std::vector<double> no_slopes;
  const std::vector<double> factors = apply_factors(predictions, no_slopes);
  const Terms t = terms(predictions);
  FitReport& report = record.report;
  report.chi2 = t.pulls.squaredNorm() + t.shifts.squaredNorm() + t.logarithm.sum();
  record.data.clear();
  report.shifts.clear();
  for (const DataSet& set : sets_)
    record.data.push_back({set.name, set.quantity, set.columns, 0, {}, factors[record.data.size()]});
  for (Eigen::Index i = 0; i < t.pulls.size(); ++i) {
    const auto [set, index] = points_[i];
    const Measurement& point = sets_[set].points[index];
    record.data[set].chi2 += t.pulls[i] * t.pulls[i] + t.logarithm[i];
    record.data[set].points.push_back({point.kinematics, point.value,
                                       predictions[i] - t.pulls[i] * t.sigma[i], t.sigma[i], predictions[i]});
  }
  record.fill_report();
  for (Eigen::Index j = 0; j < t.shifts.size(); ++j) report.shifts.push_back({sources_[j], t.shifts[j]});
}

// The shifts are projected out of the derivatives, as in L. Kaufman's variable projection. The gradient is
// exact.
void ChiSquare::linearise(std::span<const double> unscaled, std::span<const double> unscaled_slopes,
                          std::span<double> residuals, std::span<double> jacobian) const {
  std::vector predictions(unscaled.begin(), unscaled.end());
  std::vector slopes(unscaled_slopes.begin(), unscaled_slopes.end());
  apply_factors(predictions, slopes);
  const Terms t = terms(predictions);
  const double root = std::sqrt(t.logarithm.sum() + offset());
  Eigen::Map<Eigen::VectorXd>(residuals.data(), std::ssize(residuals)) << t.pulls, t.shifts, root;
  if (slopes.empty()) return;

  const auto size = std::ssize(points_);
  Eigen::VectorXd response(size);  // Of a pull to its prediction, at fixed shifts.
  for (Eigen::Index i = 0; i < size; ++i) {
    const auto [set, index] = points_[i];
    const Measurement& point = sets_[set].points[index];
    double shifted = 0;
    for (std::size_t j = 0; j < point.correlated.size(); ++j) {
      const SystematicSource& source = sets_[set].sources[j];
      shifted += source.power * point.correlated[j] * scale_of(source, predictions[i], point.value) *
                 t.shifts[static_cast<Eigen::Index>(places_[set][j])];
    }
    response[i] = (1 - (predictions[i] != 0 ? shifted / predictions[i] : 0)) / t.sigma[i] -
                  t.pulls[i] * t.growth[i] / 2;
  }
  for (std::size_t k = 0; k < slopes.size() / points(); ++k) {
    const Eigen::Map<const Eigen::VectorXd> slope(&slopes[k * points()], size);
    const Eigen::VectorXd plain = response.cwiseProduct(slope);
    const Eigen::VectorXd shifts = t.normal.solve(t.effect.transpose() * plain);
    Eigen::Map<Eigen::VectorXd>(&jacobian[k * residuals.size()], std::ssize(residuals))
        << plain - t.effect * shifts,
        shifts, t.growth.dot(slope) / (2 * root);
  }
}

}  // namespace ccfm
