#include "collinear/rate_matrices.hpp"

#include <numbers>

namespace ccfm {
namespace {

// The table in v reaches from below the least 1 - z_max to above the ratio of the ends of any grid in x.
constexpr double kFirstV = -19;
constexpr double kLastV = 28;
constexpr double kStepInV = 0.01;
constexpr Eigen::Index kGluonLoss = 7;
constexpr Eigen::Index kQuarkLoss = 8;

double v_of_y(double y) { return std::log(y / (1 - y)); }

}  // namespace

RateMaker::RateMaker(const EvolutionSettings& evolution, const XGrid& grid)
    : evolution_(evolution), coupling_(evolution), grid_(grid) {
  const auto size = static_cast<std::size_t>((kLastV - kFirstV) / kStepInV) + 2;
  for (std::size_t i = 0; i < size; ++i) {
    const double ratio = std::exp(kFirstV + kStepInV * static_cast<double>(i));
    z_.push_back(1 / (1 + ratio));
    y_.push_back(ratio * z_.back());
  }
  orders_.resize(size);
  rates_.resize(size);
}

RateMaker::Rates RateMaker::combined(std::size_t node, const reference::Dglap& p, int flavours) const {
  const double z = z_[node];
  return z * y_[node] *
         Rates{p.gg,
               p.gq,
               p.qg / flavours,
               2 * p.singlet,
               p.same + p.anti,
               p.same - p.anti,
               p.valence / flavours,
               z * (p.gg + p.qg),
               z * (p.same + p.anti + p.gq + 2 * flavours * p.singlet),
               0};
}

void RateMaker::tabulate_orders(int flavours) {
  for (std::size_t i = 0; i < y_.size(); ++i) {
    const auto terms = reference::dglap_terms(evolution_.order.value_or(Order::nlo), z_[i], y_[i], flavours);
    for (std::size_t k = 0; k < terms.size(); ++k) orders_[i][k] = combined(i, terms[k], flavours);
  }
  flavours_ = flavours;
}

void RateMaker::tabulate_rates(double q) {
  double last_mu = 0;
  double a = 0;
  for (std::size_t i = 0; i < y_.size(); ++i) {
    const double mu = evolution_.coupling_scale == SoftScale::qt ? std::max(evolution_.q0, y_[i] * q) : q;
    if (mu > last_mu * (1 + 1e-7)) {
      a = coupling_.alpha_s(mu) / (2 * std::numbers::pi);
      last_mu = mu;
    }
    rates_[i] = a * (orders_[i][0] + a * (orders_[i][1] + a * orders_[i][2]));
  }
}

RateMaker::Rates RateMaker::rates_at(double v) const {
  const double position = (std::clamp(v, kFirstV, kLastV) - kFirstV) / kStepInV;
  const auto i = static_cast<std::size_t>(position);
  return rates_[i] + (position - static_cast<double>(i)) * (rates_[i + 1] - rates_[i]);
}

RateMatrices RateMaker::operator()(double q, int flavours) {
  if (flavours != flavours_) tabulate_orders(flavours);
  tabulate_rates(q);
  std::vector<double> kinks;
  if (evolution_.coupling_scale == SoftScale::qt) {
    const auto [charm, bottom, top] = evolution_.quark_masses();
    for (const double mu : {evolution_.q0, charm, bottom, top}) {
      if (mu >= evolution_.q0 && mu < q) kinks.push_back(v_of_y(mu / q));
    }
  }
  return matrices(q, flavours, kinks);
}

RateMatrices RateMaker::step_of(int flavour) {
  const double mass = evolution_.step_scale(flavour);
  const double a = coupling_.alpha_s(mass) / (2 * std::numbers::pi);
  for (std::size_t i = 0; i < y_.size(); ++i)
    rates_[i] = a * a * combined(i, reference::step_at_mass(z_[i], y_[i], flavour), flavour);
  RateMatrices step = matrices(mass, flavour, {});
  step.sea_from_gluon *= flavour;
  step.sea_from_quarks *= flavour;
  return step;
}

RateMatrices RateMaker::matrices(double q, int flavours, const std::vector<double>& kinks) const {
  const double least_y = evolution_.fixed_z_max() ? 1 - *evolution_.fixed_z_max() : evolution_.q0 / q;
  const double lowest = least_y < 1 ? std::min(v_of_y(least_y), kLastV) : kLastV;
  std::vector<double> breaks = {0, 2, 4, 8, 14};
  breaks.insert(breaks.end(), kinks.begin(), kinks.end());
  std::sort(breaks.begin(), breaks.end());
  Rates loss = Rates::Zero();
  for (const auto& [v, dv] : rule_in_v(lowest, kLastV, breaks)) loss += dv * rates_at(v);

  RateMatrices all;
  all.flavours = flavours;
  std::vector kinds = {
      &all.gluon_from_gluon, &all.gluon_from_quarks, &all.sea_from_gluon, &all.sea_from_quarks, &all.sum,
      &all.difference};
  if (evolution_.order == Order::nnlo) kinds.push_back(&all.asymmetry);
  const auto size = std::ssize(grid_.x());
  for (Eigen::MatrixXd* matrix : kinds) matrix->setZero(size, size);
  std::vector<ZNode> nodes;
  std::vector<Rates> row;
  for (Eigen::Index i = 1; i < size; ++i) {
    grid_.convolution(grid_.x()[i], lowest, kinks, nodes);
    row.assign(std::min(i + 6, size), Rates::Zero());
    for (const ZNode& node : nodes) {
      const Rates rates = node.dv * rates_at(node.v);
      for (std::size_t k = 0; k < node.at.weights.size(); ++k)
        row[node.at.first + k] += node.at.weights[k] * rates;
    }
    for (Eigen::Index j = 1; j < std::ssize(row); ++j) {
      for (Eigen::Index kind = 0; kind < std::ssize(kinds); ++kind) (*kinds[kind])(i, j) = row[j][kind];
    }
    all.gluon_from_gluon(i, i) -= loss[kGluonLoss];
    all.sum(i, i) -= loss[kQuarkLoss];
    all.difference(i, i) -= loss[kQuarkLoss];
  }
  return all;
}

}  // namespace ccfm
