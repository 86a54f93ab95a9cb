#include "drell_yan/phase_space.hpp"

#include <fmt/format.h>

#include "physics/electroweak.hpp"
#include "util/quadrature.hpp"

namespace ccfm {
namespace {

/// Simpson's rule, which halves its interval where that changes the sum. `values` are at its ends and its
/// middle.
template <class Function>
double refined(const Function& f, const Range& range, const std::array<double, 3>& values, int halvings) {
  const double width = range.high - range.low;
  const double left = f(range.low + width / 4);
  const double right = f(range.high - width / 4);
  const double coarse = width * (values[0] + 4 * values[1] + values[2]) / 6;
  const double fine = width * (values[0] + 4 * left + 2 * values[1] + 4 * right + values[2]) / 12;
  if (halvings == 0 || std::abs(fine - coarse) < 3e-6) return fine;
  const double middle = range.low + width / 2;
  return refined(f, {range.low, middle}, {values[0], left, values[1]}, halvings - 1) +
         refined(f, {middle, range.high}, {values[1], right, values[2]}, halvings - 1);
}

bool rises(const std::array<double, 2>& ends) { return ends[0] < ends[1]; }

}  // namespace

std::string problem_of(const PairSelection& pairs) {
  if (!(pairs.sqrt_s > 0 && pairs.sqrt_s <= 1e7))
    return "the energy sqrt(s) must be above 0, and at most 1e7 GeV";
  if (!(pairs.mass[0] > 0 && rises(pairs.mass) && std::isfinite(pairs.mass[1])))
    return "the range of masses must be finite, and rise from above 0";
  if (pairs.mass[0] >= pairs.sqrt_s)
    return fmt::format("a mass of {} GeV needs more than sqrt(s) = {}", pairs.mass[0], pairs.sqrt_s);
  if (pairs.rapidity && !rises(*pairs.rapidity)) return "the range of rapidities must rise";
  if (pairs.lepton_eta && !rises(*pairs.lepton_eta)) return "the leptons' range of eta must rise";
  if (!(pairs.lepton_pt >= 0 && std::isfinite(pairs.lepton_pt)))
    return "the leptons' least pt must be 0 or more";
  const Range widest = rapidities_at(pairs, pairs.mass[0]);
  return widest.low < widest.high ? ""
                                  : "no pair has such a rapidity, at this energy and with these cuts in eta";
}

// A pair's rapidity lies between those of its leptons.
Range rapidities_at(const PairSelection& pairs, double mass) {
  Range range{std::log(mass / pairs.sqrt_s), std::log(pairs.sqrt_s / mass)};
  for (const auto& ends : {pairs.rapidity, pairs.lepton_eta}) {
    if (ends) range = {std::max(range.low, (*ends)[0]), std::min(range.high, (*ends)[1])};
  }
  return range;
}

Range x_range_of(const PairSelection& pairs) {
  const auto x_at = [&](double mass, double sign) {
    const Range y = rapidities_at(pairs, mass);
    return mass / pairs.sqrt_s * std::exp(sign * std::max(-y.low, y.high));
  };
  return {x_at(pairs.mass[0], -1), std::min(x_at(std::min(pairs.mass[1], pairs.sqrt_s), 1), 1.0)};
}

std::vector<WeightedPlace> panel_rule(const Range& range, const std::function<double(double)>& width) {
  std::vector<WeightedPlace> rule;
  for (double low = range.low; low < range.high;) {
    const double panels = std::ceil((range.high - low) / width(low));
    const double high = panels > 1 ? low + (range.high - low) / panels : range.high;
    for (const QuadratureNode& node : gauss_rule<4>())
      rule.push_back({std::lerp(low, high, node.position), node.weight * (high - low)});
    low = high;
  }
  return rule;
}

std::vector<WeightedPlace> mass_rule(const PairSelection& pairs) {
  const auto width = [](double mass) {
    return std::min(0.25 * mass, std::max(kZWidth, (mass < kZMass ? 0.65 : 1.8) * std::abs(mass - kZMass)));
  };
  const Range all{pairs.mass[0], std::min(pairs.mass[1], pairs.sqrt_s)};
  const double onset = std::clamp(2 * pairs.lepton_pt, all.low, all.high);  // The acceptance has a root here.
  std::vector<WeightedPlace> rule = panel_rule({all.low, onset}, width);
  for (const WeightedPlace& node : panel_rule({onset, all.high}, [&](double mass) {
         return std::min(width(mass), 0.02 * mass + 2 * (mass - 2 * pairs.lepton_pt));
       }))
    rule.push_back(node);
  return rule;
}

// In the frame where the pair has no rapidity, a lepton has pz = ±(M/2) cos theta, and the energy
// (Mt ± qT sin theta cos phi)/2. So at each polar angle, every cut is a limit on cos phi.
double acceptance(const PairSelection& pairs, double mass, double rapidity, double qt) {
  if (pairs.lepton_pt == 0 && !pairs.lepton_eta) return 1;
  const double mean_energy = std::hypot(mass, qt) / 2;
  // The limits on pz over the energy.
  const double least = pairs.lepton_eta ? std::tanh((*pairs.lepton_eta)[0] - rapidity) : -1;
  const double most = pairs.lepton_eta ? std::tanh((*pairs.lepton_eta)[1] - rapidity) : 1;
  if (!(least < 0 && most > 0)) return 0;
  const auto accepted = [&](double cos_theta) {
    const double pz = mass / 2 * cos_theta;
    const double for_pt = std::sqrt(pairs.lepton_pt * pairs.lepton_pt + pz * pz);
    const double swing = std::max(qt / 2 * std::sqrt(1 - cos_theta * cos_theta), 1e-12);
    const double low = std::max((std::max(for_pt, pz / most) - mean_energy) / swing, -1.0);
    const double high = std::min((mean_energy - std::max(for_pt, -pz / least)) / swing, 1.0);
    return low < high
               ? 0.75 * (1 + cos_theta * cos_theta) * (std::acos(low) - std::acos(high)) / std::numbers::pi
               : 0;
  };
  // The two leptons may swap, so half of the polar angles are enough.
  constexpr int kPanels = 6;
  double sum = 0;
  for (int panel = 0; panel < kPanels; ++panel) {
    const Range range{static_cast<double>(panel) / kPanels, (panel + 1.0) / kPanels};
    sum += refined(accepted, range,
                   {accepted(range.low), accepted((range.low + range.high) / 2), accepted(range.high)}, 14);
  }
  return sum;
}

}  // namespace ccfm
