#include "lhapdf/valence.hpp"

#include <cmath>
#include <memory>

#include "lhapdf/set.hpp"
#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/quadrature.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

constexpr double kNumberTolerance = 0.05;  // Helium-3, with 5/3 u, is the nucleus that comes closest.

/// The integral over ln x. In sqrt(-ln x), a power of 1 - x is mild.
double number_above(const std::function<double(double)>& xf, double x_min) {
  return integrate([&](double s) { return 2 * s * xf(std::exp(-s * s)); }, 0,
                   std::sqrt(std::max(0.0, -std::log(x_min))), 128);
}

}  // namespace

ValenceInput lhapdf_valence(const std::string& set, int pdg_id, double q) {
  const auto loaded = std::make_shared<const LhapdfSet>(load_lhapdf(find_lhapdf_member(set)));
  const LhapdfGrid& grid = loaded->grid;
  if (q < grid.q_min() * (1 - 1e-6) || q > grid.q_max() * (1 + 1e-6)) {
    reject("start_scale = {} is outside the LHAPDF set '{}', whose knots cover Q from {:.6g} to {:.6g}", q,
           set, grid.q_min(), grid.q_max());
  }
  if (!grid.has(pdg_id)) reject("the LHAPDF set '{}' has no parton {}", set, pdg_id);
  const auto difference = [=](double x) {
    if (x > loaded->grid.x_max()) return 0.0;
    const double value = loaded->grid.xf(pdg_id, x, q) - loaded->grid.xf(-pdg_id, x, q);
    if (!std::isfinite(value))
      reject("the LHAPDF set '{}' is not finite at x = {:.6g} and Q = {}", set, x, q);
    return value;
  };
  const auto inside = [=](double x) { return std::max(0.0, difference(x)); };
  const double edge = grid.x_min();
  const double at_edge = inside(edge);
  const double power = at_edge > 0 ? std::max(0.0, std::log2(inside(2 * edge) / at_edge)) : 0;
  ValenceInput input;
  input.density = [=](double x) { return x >= edge ? inside(x) : at_edge * std::pow(x / edge, power); };

  // Below this x, a valence density is the rounding of a large sea, and its power is no guide.
  const double trusted = std::max(edge, 1e-7);
  const double signed_number = number_above(difference, trusted);
  const double positive_number = number_above(inside, trusted);
  const char quark = pdg_id == 2 ? 'u' : 'd';
  if (signed_number < 0.75 * positive_number || signed_number <= 0) {
    reject(
        "the {} valence of the LHAPDF set '{}' is negative or zero, as in a polarised, pion or antiproton "
        "set, and only a positive density can be evolved",
        quark, set);
  }
  const double number = signed_number + (edge > 1e-7 && power > 0.1 ? at_edge / power : 0);
  const std::string particle = loaded->keys.text("Particle");
  const bool named_proton =
      particle.empty() || parse_number(particle) == 2212 || lower_case(particle) == "proton";
  const double expected = pdg_id;  // 2 u and 1 d
  input.proton = named_proton && std::abs(number / expected - 1) <= kNumberTolerance;
  if (!input.proton) {
    input.warning = fmt::format(
        "the LHAPDF set '{}' is not an unpolarised proton's (Particle: {}, with {:.3g} {} valence quarks), "
        "so it keeps its own number and is not scaled to {}",
        set, particle.empty() ? "not stated" : excerpt(particle), number, quark, expected);
  }
  return input;
}

}  // namespace ccfm
