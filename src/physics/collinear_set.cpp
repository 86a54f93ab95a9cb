#include "physics/collinear_set.hpp"

#include "lhapdf/set.hpp"
#include "physics/set_checks.hpp"
#include "physics/start.hpp"
#include "settings/grid.hpp"
#include "settings/names.hpp"
#include "util/upper_integral.hpp"

namespace ccfm {
namespace {

/// The input of the Les Houches benchmark (W. Giele et al., hep-ph/0204316).
double les_houches(int id, double x) {
  const double dbar = 0.1939875 * std::pow(x, -0.1) * std::pow(1 - x, 6);
  const double ubar = (1 - x) * dbar;
  if (id == 21) return 1.7 * std::pow(x, -0.1) * std::pow(1 - x, 5);
  if (std::abs(id) == 1) return dbar + (id > 0 ? 3.06432 * std::pow(x, 0.8) * std::pow(1 - x, 4) : 0);
  if (std::abs(id) == 2) return ubar + (id > 0 ? 5.1072 * std::pow(x, 0.8) * std::pow(1 - x, 3) : 0);
  return std::abs(id) == 3 ? 0.2 * (ubar + dbar) : 0;
}

/// Below its knots a set goes on as in LHAPDF: as a power of x, or linearly in ln x where it is small. With
/// `nearest`, it stays constant.
double continued(const LhapdfGrid& grid, bool nearest, int id, double x, double q) {
  if (x > grid.x_max()) return 0;
  if (x >= grid.x_min() || nearest) return grid.xf(id, std::max(x, grid.x_min()), q);
  constexpr double kStep = 0.2;
  const double first = grid.xf(id, grid.x_min(), q);
  const double second = grid.xf(id, std::min(grid.x_min() * std::exp(kStep), grid.x_max()), q);
  const double t = std::log(x / grid.x_min()) / kStep;
  return std::min(first, second) > 1e-3 ? first * std::pow(second / first, t) : std::lerp(first, second, t);
}

}  // namespace

bool FlavourInput::matches(const FlavourInput& other) const {
  return std::all_of(samples.begin(), samples.end(), [&](const auto& own) {
    return std::equal(own.second.begin(), own.second.end(), other.samples.at(own.first).begin(),
                      [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a) + 1e-12; });
  });
}

FlavourInput load_flavours(const Settings& settings, const Warn& warn) {
  const std::string& name = settings.start.pdf;
  const double q = settings.evolution.input_scale();
  const double x_min = make_axes(settings).x_edges.front();
  std::optional<LhapdfSet> set;
  if (name != "builtin") {
    set = load_lhapdf(find_lhapdf_member(name));
    check_set(settings, *set, warn);
  }
  const bool nearest = set && lower_case(set->keys.text("Extrapolator")) == "nearest";
  FlavourInput input;
  for (const Parton parton : all_flavours()) {
    const int id = pdg_id(settings.start.hadron == Hadron::proton ? parton : antiparticle(parton));
    const auto density = [&](double x) {
      const double value = set ? continued(set->grid, nearest, id, x, q) : les_houches(id, x);
      if (!std::isfinite(value))
        reject("the LHAPDF set '{}' is not finite at x = {:.6g} and Q = {}", name, x, q);
      return value;
    };
    const bool active = flavour_number(parton) <= settings.evolution.flavours_at(q);
    if (const double momentum = active ? 0 : x_moment(density, x_min, 1); std::abs(momentum) > 1e-4) {
      warn(fmt::format(
          "the {} of '{}' has {:.2g} of the momentum, but is not active at start_scale, and is left out",
          name_of(parton), name, momentum));
    }
    input.samples[parton] = active && settings.start.has(parton)
                                ? UpperIntegral::samples_of(density, x_min)
                                : std::vector<double>(UpperIntegral::kSamples);
  }
  return input;
}

SetErrors errors_of_set(const std::string& name) {
  const LhapdfMember member = find_lhapdf_member(name);
  if (member.number != 0 || member.directory.filename() != name)
    reject("'{}' is a member or an id; give the name of the whole set", excerpt(name));
  const LhapdfKeys keys = load_lhapdf(member).keys;
  const double members = keys.number("NumMembers").value_or(1);
  if (members < 1 || members > 10000) keys.refuse("NumMembers", "it must be from 1 to 10000");
  for (std::size_t i = 1; i < static_cast<std::size_t>(members);
       ++i) {  // So that a gap shows before any work.
    const Path file = member.directory / fmt::format("{}_{:04}.dat", name, i);
    if (!std::filesystem::exists(file)) fail(ErrorKind::io, "cannot read {}: it is not there", file.string());
  }
  const std::string type = keys.text("ErrorType");
  return {static_cast<std::size_t>(members), type.empty() ? "unknown" : type, keys.number("ErrorConfLevel")};
}

}  // namespace ccfm
