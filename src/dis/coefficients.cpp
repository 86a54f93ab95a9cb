// The MS-bar coefficients are those of W. Bardeen et al., Phys. Rev. D 18 (1978) 3998. Heavy quarks follow
// FONLL-A: S. Forte, E. Laenen, P. Nason and J. Rojo, arXiv:1001.2312.
#include "dis/coefficients.hpp"

#include <numeric>

#include "dis/observable.hpp"
#include "physics/electroweak.hpp"
#include "physics/exact_coupling.hpp"

namespace ccfm {
namespace {

/// The plus distribution ends at this ln y, which is exact up to terms of the order of y.
constexpr double kLeastLnY = -20;

/// One for each node.
using NodeRow = std::vector<double>;

/// The convolutions with the coefficient functions at one point.
class Convolutions {
 public:
  Convolutions(const XGrid& grid, double x, double a) : quark_2(grid.size()), grid_(grid), x_(x), a_(a) {
    quark_l = quark_3 = gluon_2 = gluon_l = splitting = quark_2;
    const double at_one = -kLeastLnY * (1.5 - kLeastLnY) - std::numbers::pi * std::numbers::pi / 3 - 4.5;
    for (NodeRow* row : {&quark_2, &quark_3}) add(*row, grid.at(x), 1 + a * kCf * at_one);
    for_each_z(kLeastLnY, {}, [&](double z, double y, double weight, const NodeWeights& at) {
      const double ln_z = std::log(z);
      const double ln_y = std::log(y);
      const double c2 = (2 * ln_y - 1.5) / y - (1 + z) * ln_y - (1 + z * z) / y * ln_z + 3 + 2 * z;
      add(quark_2, at, weight * kCf * c2);
      add(quark_3, at, weight * kCf * (c2 - 1 - z));
      add(quark_l, at, weight * kCf * 2 * z);
      add(gluon_2, at, weight * ((z * z + y * y) * (ln_y - ln_z) - 1 + 8 * z * y) / 2);
      add(gluon_l, at, weight * 2 * z * y);
      add(splitting, at, weight * (z * z + y * y));
    });
  }

  /// H2 and HL, for e = m²/Q².
  [[nodiscard]] std::array<NodeRow, 2> massive(double e) const {
    std::array rows = {NodeRow(grid_.size()), NodeRow(grid_.size())};
    const double threshold = std::log(4 * e);
    const std::array breaks = {threshold + 1e-4, threshold + 1e-3, threshold + 0.01, threshold + 0.05};
    for_each_z(threshold, breaks, [&](double z, double y, double weight, const NodeWeights& at) {
      const double rest = std::min(4 * e * z / y, 1.0);
      const double velocity = std::sqrt(1 - rest);
      const double logarithm = std::log((1 + velocity) * (1 + velocity) / rest);
      add(rows[0], at,
          weight * ((z * z + y * y + 4 * e * z * (1 - 3 * z) - 8 * e * e * z * z) * logarithm +
                    velocity * (8 * z * y - 1 - 4 * e * z * y)));
      add(rows[1], at, weight * (4 * velocity * z * y - 8 * e * z * z * logarithm));
    });
    return rows;
  }

  NodeRow quark_2, quark_l, quark_3, gluon_2, gluon_l;
  NodeRow splitting;  ///< a (z² + y²)

 private:
  static void add(NodeRow& row, const NodeWeights& at, double factor) {
    for (std::size_t k = 0; k < at.weights.size(); ++k) row[at.first + k] += factor * at.weights[k];
  }

  /// The weight is a dz.
  template <class Visitor>
  void for_each_z(double lowest, std::span<const double> breaks, const Visitor& visit) const {
    std::vector<ZNode> nodes;
    if (a_ > 0) grid_.convolution(x_, lowest, breaks, nodes);
    for (const ZNode& node : nodes) {
      const double ratio = std::exp(node.v);
      const double z = 1 / (1 + ratio);
      visit(z, ratio * z, a_ * ratio * z * z * node.dv, node.at);
    }
  }

  const XGrid& grid_;
  double x_, a_;
};

/// The factors on the three structure functions of one flavour.
struct Mixture {
  double f2 = 0, fl = 0, f3 = 0;
};

class DisWeights {
 public:
  DisWeights(const EvolutionSettings& evolution, const XGrid& grid, const DisPoint& point)
      : evolution_(evolution),
        point_(point),
        leading_(evolution.order == Order::lo),
        rows_(grid, point.x,
              leading_ ? 0 : ExactCoupling(evolution).alpha_s(std::sqrt(point.q2)) / (2 * std::numbers::pi)) {
  }

  NodeValues neutral(Observable observable, double lepton_charge) {
    const Flavours wanted = flavours_of(observable);
    for (int flavour = 1; flavour <= 5; ++flavour) {
      if (wanted != Flavours::all && flavour != (wanted == Flavours::charm ? 4 : 5)) continue;
      const Mixture mixture = neutral_mixture(observable, quark_of(flavour), lepton_charge);
      if (flavour <= 3 || leading_) {
        add_massless(flavour, mixture);
      } else {
        add_heavy(flavour, mixture);
      }
    }
    return std::move(weights_);
  }

  // A positron meets d, s, ubar and cbar, and an electron their antiparticles.
  NodeValues charged(double lepton_charge) {
    const auto [plus, minus] = y_factors();
    for (int flavour = 1; flavour <= 4; ++flavour) {
      const double side = flavour % 2 == 1 ? lepton_charge : -lepton_charge;  // 1 for the quark.
      const Mixture half{plus / 4, -point_.y * point_.y / 4, -lepton_charge * minus / 4};
      add_massless(flavour, half);
      add(difference_component(flavour), side * half.f2, rows_.quark_2);
      add(difference_component(flavour), side * half.fl, rows_.quark_l);
      add(sum_component(flavour), side * half.f3, rows_.quark_3);
    }
    return std::move(weights_);
  }

 private:
  [[nodiscard]] std::array<double, 2> y_factors() const {
    const double rest = (1 - point_.y) * (1 - point_.y);
    return {1 + rest, 1 - rest};
  }

  [[nodiscard]] Mixture neutral_mixture(Observable observable, const Fermion& quark,
                                        double lepton_charge) const {
    const double photon = quark.charge * quark.charge;
    if (!is_cross_section(observable))
      return mixture_of(observable, 0).t > 0 ? Mixture{photon, 0, 0} : Mixture{0, photon, 0};
    const double kappa = kZOverPhoton * point_.q2 / (point_.q2 + kZMass * kZMass);
    const double even = photon - 2 * kappa * kElectron.vector() * quark.charge * quark.vector() +
                        kappa * kappa * kElectron.z_strength() * quark.z_strength();
    const double odd = 2 * kappa * kElectron.axial * quark.axial *
                       (2 * kappa * kElectron.vector() * quark.vector() - quark.charge);
    const auto [plus, minus] = y_factors();
    return {even, -even * point_.y * point_.y / plus, -lepton_charge * odd * minus / plus};
  }

  void add(std::size_t component, double factor, const NodeRow& row) {
    if (factor == 0) return;
    weights_[component].resize(row.size());
    for (std::size_t i = 0; i < row.size(); ++i) weights_[component][i] += factor * row[i];
  }

  void add_quarks(int flavour, const Mixture& mixture, double damping) {
    add(sum_component(flavour), damping * mixture.f2, rows_.quark_2);
    add(sum_component(flavour), damping * mixture.fl, rows_.quark_l);
    add(difference_component(flavour), damping * mixture.f3, rows_.quark_3);
  }

  void add_massless(int flavour, const Mixture& mixture) {
    add_quarks(flavour, mixture, 1);
    add(kGluonComponent, 2 * mixture.f2, rows_.gluon_2);
    add(kGluonComponent, 2 * mixture.fl, rows_.gluon_l);
  }

  // A quark that the evolution does not make has only the massive term, and nothing to subtract.
  void add_heavy(int flavour, const Mixture& mixture) {
    const double e = std::pow(evolution_.quark_masses()[flavour - 4], 2) / point_.q2;
    if (!std::isfinite(e)) return;
    const auto [f2, fl] = rows_.massive(e);
    add(kGluonComponent, mixture.f2, f2);
    add(kGluonComponent, mixture.fl, fl);
    if (flavour > evolution_.flavours_at(std::sqrt(point_.q2))) return;
    const double damping = std::pow(std::max(1 - e, 0.0), 2);
    add_quarks(flavour, mixture, damping);
    add(kGluonComponent, damping * mixture.f2 * std::log(e), rows_.splitting);
  }

  const EvolutionSettings& evolution_;
  DisPoint point_;
  bool leading_;
  Convolutions rows_;
  NodeValues weights_;
};

}  // namespace

void check_dis_order(const EvolutionSettings& evolution) {
  if (evolution.order == Order::nnlo)
    reject(R"(structure functions stop at NLO, and this has order = "nnlo")");
}

NodeValues dis_weights(const EvolutionSettings& evolution, const XGrid& grid, Observable observable,
                       Process process, const DisPoint& point) {
  const double charge = process == Process::nc_positron || process == Process::cc_positron ? 1 : -1;
  DisWeights weights(evolution, grid, point);
  return is_charged(process) ? weights.charged(charge) : weights.neutral(observable, charge);
}

double weighted_sum(const NodeValues& weights, const NodeValues& densities) {
  double sum = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (!densities[i].empty())
      sum = std::inner_product(weights[i].begin(), weights[i].end(), densities[i].begin(), sum);
  }
  return sum;
}

}  // namespace ccfm
