// form = "collinear": the densities of start.pdf at start_scale.
#include "lhapdf/valence.hpp"
#include "physics/set_checks.hpp"
#include "physics/start.hpp"
#include "settings/grid.hpp"
#include "settings/names.hpp"
#include "starts/standard.hpp"

namespace ccfm {
namespace {

/// The input of the Les Houches benchmark (W. Giele et al., hep-ph/0204316).
double les_houches_valence(int id, double x) {
  return standard_form(id == 2 ? Parameters{5.1072, -0.8, 3, 0, 0, 0} : Parameters{3.06432, -0.8, 4, 0, 0, 0},
                       x);
}

double les_houches(int id, double x) {
  const double dbar = 0.1939875 * std::pow(x, -0.1) * std::pow(1 - x, 6);
  const double ubar = (1 - x) * dbar;
  if (id == 21) return 1.7 * std::pow(x, -0.1) * std::pow(1 - x, 5);
  if (std::abs(id) > 2) return std::abs(id) == 3 ? 0.2 * (ubar + dbar) : 0;
  return (std::abs(id) == 1 ? dbar : ubar) + (id > 0 ? les_houches_valence(id, x) : 0);
}

/// Below its knots a set goes on as in LHAPDF: as a power of x, or linearly in ln x where it is small. With
/// `nearest`, it stays constant.
double continued(const LhapdfGrid& grid, bool nearest, int id, double x, double q) {
  if (x > grid.x_max()) return 0;
  if (x >= grid.x_min() || nearest) return grid.xf(id, std::max(x, grid.x_min()), q);
  const double first = grid.xf(id, grid.x_min(), q);
  const double second = grid.xf(id, grid.second_x(), q);
  const double t = std::log(x / grid.x_min()) / std::log(grid.second_x() / grid.x_min());
  return std::min(first, second) > 1e-3 ? first * std::pow(second / first, t) : std::lerp(first, second, t);
}

Start valence_start(const Settings& settings, Parton parton, const Warn& warn) {
  const int id = parton == Parton::u_valence ? 2 : 1;
  if (settings.start.pdf == "builtin") return {[id](double x) { return les_houches_valence(id, x); }};
  ValenceInput input = lhapdf_valence(settings.start.pdf, id, settings.evolution.input_scale());
  if (!input.warning.empty()) warn(input.warning);
  return {std::move(input.density), {}, !input.proton};
}

struct Densities {
  std::function<double(int id, double x)> xf;
  double lowest_knot = 0;
};

Densities densities_of(const Settings& settings, const Warn& warn) {
  const std::string& name = settings.start.pdf;
  if (name == "builtin") return {les_houches};
  const auto set = std::make_shared<const LhapdfSet>(load_lhapdf(find_lhapdf_member(name)));
  check_set(settings, *set, warn);
  const bool nearest = lower_case(set->keys.text("Extrapolator")) == "nearest";
  const auto xf = [set, name, nearest, q = settings.evolution.input_scale()](int id, double x) {
    const double value = continued(set->grid, nearest, id, x, q);
    if (!std::isfinite(value))
      reject("the LHAPDF set '{}' is not finite at x = {:.6g} and Q = {}", name, x, q);
    return value;
  };
  return {xf, set->grid.x_min()};
}

class CollinearStart final : public StartForm {
 public:
  CollinearStart() : StartForm("collinear") {}

  [[nodiscard]] bool serves(const Scheme& scheme, Parton parton) const override {
    return scheme.has_flavours || is_valence(parton);
  }

  [[nodiscard]] std::map<Parton, Start> starts(const Settings& settings, const std::vector<Parton>& partons,
                                               const Warn& warn) const override {
    std::map<Parton, Start> starts;
    if (is_valence(partons.front())) {
      for (const Parton parton : partons) starts[parton] = valence_start(settings, parton, warn);
      return starts;
    }
    const Densities densities = densities_of(settings, warn);
    const int active = settings.evolution.flavours_at(settings.evolution.input_scale());
    for (const Parton parton : partons) {
      const int id = pdg_id(settings.start.hadron == Hadron::proton ? parton : antiparticle(parton));
      starts[parton].continued_below = densities.lowest_knot;
      XFunction& density = starts[parton].x_density = [xf = densities.xf, id](double x) { return xf(id, x); };
      const bool inactive = flavour_number(parton) > active;
      const double momentum = inactive ? x_moment(density, make_axes(settings).x_edges.front(), 1) : 0;
      if (std::abs(momentum) > 1e-4) {
        warn(fmt::format(
            "the {} of '{}' has {:.2g} of the momentum, but is not active at start_scale, and is left out",
            name_of(parton), settings.start.pdf, momentum));
      }
      if (inactive || !settings.start.has(parton)) density = [](double /*x*/) { return 0.0; };
    }
    return starts;
  }
};

}  // namespace

const StartForm& collinear_start() {
  static const CollinearStart form;
  return form;
}

}  // namespace ccfm
