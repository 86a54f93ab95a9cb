#include "physics/start.hpp"

#include <cmath>
#include <memory>
#include <numbers>

#include "lhapdf/valence.hpp"
#include "settings/grid.hpp"
#include "settings/names.hpp"
#include "util/quadrature.hpp"

namespace ccfm {
namespace {

using std::numbers::pi;

double polynomial(const Parameters& a, double x) { return 1 - a[3] * x + a[4] * std::sqrt(x) + a[5] * x * x; }

/// The Irwin-Hall density of (a sum of 12 uniform numbers - 6).
double sum_of_12_density(double value) {
  const double t = 6 - std::abs(value);
  double sum = 0;
  double binomial = 1;
  for (int k = 0; k < t; ++k) {
    const double d = t - k;
    const double d4 = d * d * d * d;
    sum += binomial * d4 * d4 * d * d * d;
    binomial *= (k - 12.0) / (k + 1);
  }
  return sum / 39916800;  // 11!
}

ValenceInput valence_input(const Settings& settings, Parton parton) {
  const bool up = parton == Parton::u_valence;
  if (settings.start.pdf == "builtin") {  // The input of the Les Houches benchmark.
    const Parameters a = up ? Parameters{5.1072, -0.8, 3, 0, 0, 0} : Parameters{3.06432, -0.8, 4, 0, 0, 0};
    return {[a](double x) { return standard_form(a, x); }, true, ""};
  }
  return lhapdf_valence(settings.start.pdf, up ? 2 : 1, settings.evolution.input_scale());
}

}  // namespace

double standard_form(const Parameters& a, double x) {
  return std::max(0.0, a[0] * std::pow(x, -a[1]) * std::pow(1 - x, a[2]) * polynomial(a, x));
}

Parameters standard_form_gradient(const Parameters& a, double x) {
  const double powers = std::pow(x, -a[1]) * std::pow(1 - x, a[2]);
  const double scaled = a[0] * powers;
  const double value = scaled * polynomial(a, x);
  if (value < 0) return {};
  return {powers * polynomial(a, x), -value * std::log(x), x < 1 ? value * std::log1p(-x) : 0, -scaled * x,
          scaled * std::sqrt(x),     scaled * x * x};
}

std::string parameter_problem(Form form, const Parameters& a) {
  const auto within = [](double value, double min, double max) { return value >= min && value <= max; };
  if (form == Form::saturation) {
    if (a[1] <= 0 || a[4] <= 0) return "the saturation form needs A2 (sigma0) and A5 (alpha_s) above 0";
    if (!within(a[2], -1, 1)) return "the saturation form needs A3 (lambda) from -1 to 1";
    if (!within(a[3], 1e-12, 1)) return "the saturation form needs A4 (x0) from 1e-12 to 1";
    return within(a[5], 0, 100) ? "" : "the saturation form needs A6, the power of 1 - x, from 0 to 100";
  }
  if (!std::all_of(a.begin(), a.end(), [](double value) { return std::isfinite(value); }))
    return "A1 to A6 must be finite";
  if (!within(a[1], -20, 2)) return "A2, the power of 1/x, must be from -20 to 2";
  return within(a[2], 0, 100) ? "" : "A3, the power of 1 - x, must be from 0 to 100";
}

double checked_input(const XFunction& f, double x) {
  const double value = f(x);
  if (!std::isfinite(value)) reject("the starting distribution is {} at x = {:.6g}", value, x);
  return std::max(value, 0.0);
}

double x_moment(const XFunction& f, double x_min, int power) {
  // In s = sqrt(-ln x), a fractional power of 1 - x is mild.
  const auto integrand = [&](double s) { return 2 * s * std::exp(-power * s * s) * f(std::exp(-s * s)); };
  return integrate(integrand, 0, std::sqrt(-std::log(x_min)), 128);
}

double kt_density(KtShape shape, double r) {
  const double r2 = r * r;
  if (shape == KtShape::gaussian) return 2 * r2 * std::exp(-r2);
  if (shape == KtShape::saturation) return 2 * r2 * r2 * std::exp(-r2);
  const auto at_angle = [r](double phi) {
    return sum_of_12_density(r * std::cos(phi)) * sum_of_12_density(r * std::sin(phi));
  };
  return 8 * r2 * integrate(at_angle, 0, pi / 4);
}

std::vector<std::vector<Parton>> cascade_species(const Settings& settings) {
  std::vector<std::vector<Parton>> cascades;
  if (settings.evolution.pb()) {
    cascades.assign(2, std::vector(1 + sea_lines(settings), Parton::sea));
    cascades[0].front() = cascades[1].front() = Parton::gluon;
    cascades[1].insert(cascades[1].end(), {Parton::u, Parton::ubar});
    return cascades;
  }
  if (!settings.start.valence_only()) {
    cascades.push_back({Parton::gluon});
    if (settings.evolution.sea != Sea::off) cascades.back().push_back(Parton::sea);
  }
  for (const Parton parton : settings.start.partons) {
    if (is_valence(parton)) cascades.push_back({parton});
  }
  return cascades;
}

Cascade make_cascade(const Settings& settings, const std::vector<Parton>& species) {
  const auto& evolution = settings.evolution;
  const auto& start = settings.start;
  const Parton first = species.front();
  Cascade cascade;
  cascade.species = species;
  if (evolution.pb()) {
    cascade.quark_share = cascade.has_own_quark() ? 1 : 0;
    cascade.kt_width = std::sqrt(evolution.start_kt2());
    cascade.number = cascade.conserved = 1;
    return cascade;
  }
  cascade.quark_share =
      cascade.valence() || !start.has(Parton::gluon) ? 1 : (start.has(Parton::sea) ? 0.5 : 0);
  cascade.kt_shape = evolution.scheme == Scheme::updfevolv ? KtShape::sum_of_12 : KtShape::gaussian;
  cascade.kt_width = std::sqrt(evolution.start_kt2());

  const Parameters a = start.a.value_or(Parameters{});
  const double x_min = make_axes(settings).x_edges.front();
  bool proton = true;
  switch (start.form_of(first)) {
    case Form::kernel:
      cascade.top_x = kernel_x(evolution.scheme);
      cascade.number = cascade.valence() ? valence_number(first) : 1;
      cascade.conserved = cascade.number;
      return cascade;
    case Form::standard:
      cascade.x_density = [a, factor = form_factor(evolution.scheme)](double x) {
        return factor * standard_form(a, x);
      };
      break;
    case Form::saturation:  // K. Golec-Biernat and M. Wuesthoff. The width is 1/R, with R² = (x/x0)^lambda.
      cascade.x_density = [a](double x) {
        return 3 * a[1] / (4 * pi * pi * a[4]) * std::pow(x / a[3], -a[2]) * std::pow(1 - x, a[5]);
      };
      cascade.kt_shape = KtShape::saturation;
      cascade.kt_width = std::pow(a[3], a[2] / 2);
      cascade.kt_power = -a[2] / 2;
      break;
    case Form::table:
      cascade.table = std::make_shared<const StartTable>(start, x_min);
      cascade.x_density = [table = cascade.table](double x) { return table->integrated(x); };
      cascade.kt_width = cascade.table->width();
      cascade.kt_power = cascade.table->power();
      break;
    case Form::collinear: {
      ValenceInput input = valence_input(settings, first);
      cascade.x_density = std::move(input.density);
      cascade.warning = std::move(input.warning);
      proton = input.proton;
      break;
    }
  }
  cascade.number = x_moment(cascade.x_density, x_min, 0);
  if (!std::isnormal(cascade.number)) {
    reject("the starting distribution of the {} is not above zero anywhere on the grid; check start.{}",
           name_of(first), cascade.valence() ? "pdf" : (cascade.table ? "table" : "A"));
  }
  const double valence = proton ? valence_number(first) : cascade.number;
  cascade.conserved = cascade.valence() ? valence : x_moment(cascade.x_density, x_min, 1);
  return cascade;
}

}  // namespace ccfm
