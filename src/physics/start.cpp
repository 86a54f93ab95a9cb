#include "physics/start.hpp"

#include <cmath>
#include <memory>
#include <numbers>

#include <set>
#include "settings/grid.hpp"
#include "settings/names.hpp"
#include "util/quadrature.hpp"
#include "util/upper_integral.hpp"

namespace ccfm {
namespace {

using std::numbers::pi;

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

}  // namespace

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

std::map<Parton, Start> starts_of(const Settings& settings, const std::vector<Parton>& partons,
                                  const Warn& warn) {
  std::map<Parton, Start> starts;
  for (const StartForm* form : StartForm::all()) {
    std::vector<Parton> own = partons;
    std::erase_if(own, [&](Parton parton) { return settings.start.form_of(parton) != form; });
    if (!own.empty()) starts.merge(form->starts(settings, own, warn));
  }
  return starts;
}

void check_start_is_positive(const Settings& settings, Parton parton, double number) {
  const StartForm* form = settings.start.form_of(parton);
  if (!std::isnormal(number) || number < 0) {
    reject(
        "the starting distribution of the {} is not above zero anywhere on the grid; check {}",
        name_of(parton),
        form->keys.empty() ? (form->numbers.empty() ? "start.pdf" : "start.parameters") : form->keys.front());
  }
}

// Release 1.1.0 continued a set with another slope. Its shards must still merge, so beside one of them only
// the x of the set itself count.
bool SampledStart::matches(const SampledStart& other, double x_min) const {
  const bool one_is_older = (continued_below > 0) != (other.continued_below > 0);
  const double lowest = one_is_older ? std::max(continued_below, other.continued_below) : x_min;
  const auto compared = static_cast<std::ptrdiff_t>(UpperIntegral::samples_down_to(lowest, x_min));
  const auto is_near = [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a) + 1e-12; };
  return std::equal(samples.begin(), samples.end(), other.samples.begin(), other.samples.end(),
                    [&](const auto& own, const auto& theirs) {
                      return std::equal(own.second.begin(), own.second.begin() + compared,
                                        theirs.second.begin(), is_near);
                    });
}

SampledStart sample_start(const Settings& settings, const std::vector<Parton>& partons, double factor,
                          const Warn& warn) {
  const double x_min = make_axes(settings).x_edges.front();
  SampledStart sampled;
  for (const auto& [parton, start] : starts_of(settings, partons, warn)) {
    std::vector<double>& samples = sampled.samples[parton] =
        UpperIntegral::samples_of(start.x_density, x_min);
    for (double& sample : samples) sample *= is_valence(parton) ? 1 : factor;
    if (start.continued_below > x_min) sampled.continued_below = start.continued_below;
    if (settings.evolution.scheme->has_flavours) continue;  // A flavour may be absent.
    const double number = UpperIntegral(samples, x_min, 0)(std::log(x_min));
    check_start_is_positive(settings, parton, number);
    if (start.keeps_own_number) sampled.valence_numbers[parton] = number;
  }
  return sampled;
}

std::vector<Parton> starting_partons(const std::vector<CascadeLayout>& cascades) {
  std::set<Parton> partons;
  for (const CascadeLayout& cascade : cascades) {
    for (const Contribution& contribution : cascade.contributions)
      partons.insert(contribution.from.begin(), contribution.from.end());
  }
  return {partons.begin(), partons.end()};
}

}  // namespace ccfm
