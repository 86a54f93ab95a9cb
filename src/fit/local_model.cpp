#include "fit/local_model.hpp"

#include <Eigen/Core>

namespace ccfm {

Stencil::Stencil(const Values& centre, std::vector<Variable> slow, const Bounds& bounds, double step,
                 bool pairs)
    : centre_(centre), slow_(std::move(slow)), pairs_(pairs) {
  const std::vector<int> middle(slow_.size());
  offsets_.push_back(middle);
  for (std::size_t k = 0; k < slow_.size(); ++k) {
    const auto [low, high] = bounds[slow_[k]];
    steps_.push_back(std::min(step, std::log(high / low) / 2));
    centre_[slow_[k]] =
        std::min(std::max(centre[slow_[k]], low * std::exp(steps_[k])), high * std::exp(-steps_[k]));
    for (const int side : {-1, 1}) offsets_.emplace_back(middle)[k] = side;
    for (std::size_t l = 0; l < k && pairs; ++l) {
      std::vector<int>& both = offsets_.emplace_back(middle);
      both[k] = both[l] = 1;
    }
  }
  // The parameters of the evolution come last in slow_.
  std::sort(offsets_.begin(), offsets_.end(), [](const auto& a, const auto& b) {
    return std::lexicographical_compare(a.rbegin(), a.rend(), b.rbegin(), b.rend());
  });
}

std::vector<Values> Stencil::places() const {
  std::vector<Values> places(offsets_.size(), centre_);
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t k = 0; k < slow_.size(); ++k)
      places[i][slow_[k]] *= std::exp(offsets_[i][k] * steps_[k]);
  }
  return places;
}

double Stencil::position(const Values& values, std::size_t k) const {
  return std::log(values[slow_[k]] / centre_[slow_[k]]) / steps_[k];
}

std::vector<double> Stencil::weights(const Values& values) const {
  std::vector<double> t(slow_.size());
  for (std::size_t k = 0; k < t.size(); ++k) t[k] = position(values, k);
  const double sum = std::accumulate(t.begin(), t.end(), 0.0);
  std::vector<double> weights;
  std::size_t middle = 0;
  for (const auto& offset : offsets_) {
    std::vector<std::size_t> moved;
    for (std::size_t k = 0; k < t.size(); ++k) {
      if (offset[k] != 0) moved.push_back(k);
    }
    if (moved.empty()) middle = weights.size();
    double& weight = weights.emplace_back(moved.size() == 2 ? t[moved[0]] * t[moved[1]] : 0);
    if (moved.size() != 1) continue;
    const double own = t[moved[0]];
    weight = own * (own + offset[moved[0]]) / 2 - (pairs_ && offset[moved[0]] > 0 ? own * (sum - own) : 0);
  }
  weights[middle] = 1 - std::accumulate(weights.begin(), weights.end(), 0.0);
  return weights;
}

Bounds Stencil::within(Bounds bounds, double steps) const {
  for (std::size_t k = 0; k < slow_.size(); ++k) {
    Range& range = bounds[slow_[k]];
    range = {std::max(range.low, centre_[slow_[k]] * std::exp(-steps * steps_[k])),
             std::min(range.high, centre_[slow_[k]] * std::exp(steps * steps_[k]))};
  }
  return bounds;
}

LocalModel::LocalModel(Stencil stencil, const std::vector<Sample>& samples, std::vector<double> nodes,
                       std::optional<std::size_t> left_out)
    : stencil_(std::move(stencil)), nodes_(std::move(nodes)) {
  const auto means = [&](const std::vector<PerGroup>& values) {
    std::vector<double> result;
    result.reserve(values.size());
    for (const PerGroup& groups : values) {
      const double sum = std::accumulate(groups.begin(), groups.end(), 0.0);
      result.push_back(left_out ? (sum - groups[*left_out]) / (kGroups - 1) : sum / kGroups);
    }
    return result;
  };
  for (const Sample& sample : samples) places_.push_back({means(sample.gluon), means(sample.valence)});
}

std::optional<Predictions> LocalModel::operator()(const Values& values,
                                                  const std::vector<Variable>& free) const {
  Parameters a{};
  std::copy_n(values.all.begin(), a.size(), a.begin());
  const auto nodes = std::ssize(nodes_);
  const auto points = std::ssize(places_.front().valence);
  Eigen::VectorXd start(nodes);
  Eigen::MatrixXd start_slopes(nodes, std::ssize(a));
  for (Eigen::Index node = 0; node < nodes; ++node) {
    start[node] = standard_form(a, nodes_[node]);
    start_slopes.row(node) =
        Eigen::Map<const Eigen::RowVectorXd>(standard_form_gradient(a, nodes_[node]).data(), std::ssize(a));
  }

  // A central difference is exact for the weights, which are quadratic in the logarithms.
  const std::vector<double> weights = stencil_.weights(values);
  std::vector<std::array<std::vector<double>, 2>> sides(free.size());
  for (std::size_t k = 0; k < free.size(); ++k) {
    for (const int side : {0, 1}) {
      Values moved = values;
      moved[free[k]] *= std::exp(side - 0.5);
      sides[k][side] = stencil_.weights(moved);
    }
  }

  Predictions result{std::vector<double>(points), std::vector<double>(points * free.size())};
  Eigen::Map<Eigen::ArrayXd> total(result.values.data(), points);
  Eigen::Map<Eigen::ArrayXXd> slopes(result.slopes.data(), points, std::ssize(free));
  for (std::size_t i = 0; i < places_.size(); ++i) {
    const auto gluon = Eigen::Map<const Eigen::MatrixXd>(places_[i].gluon.data(), nodes, points).transpose();
    const Eigen::ArrayXd here =
        gluon * start + Eigen::Map<const Eigen::VectorXd>(places_[i].valence.data(), points);
    const Eigen::ArrayXd logarithm = here.log();
    total += weights[i] * logarithm;
    for (Eigen::Index k = 0; k < slopes.cols(); ++k) {
      if (is_slow(free[k])) {
        slopes.col(k) += (sides[k][1][i] - sides[k][0][i]) / values[free[k]] * logarithm;
      } else {
        slopes.col(k) +=
            weights[i] * (gluon * start_slopes.col(static_cast<Eigen::Index>(free[k]))).array() / here;
      }
    }
  }
  if (!total.allFinite() || !slopes.allFinite() || total.abs().maxCoeff() > 100) return std::nullopt;
  total = total.exp();
  slopes.colwise() *= total;
  return result;
}

}  // namespace ccfm
