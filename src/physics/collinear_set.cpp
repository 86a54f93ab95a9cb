#include "physics/collinear_set.hpp"

#include "lhapdf/set.hpp"
#include "physics/exact_coupling.hpp"
#include "physics/start.hpp"
#include "settings/grid.hpp"
#include "settings/names.hpp"
#include "util/numbers.hpp"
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

std::vector<double> listed_numbers(const LhapdfKeys& keys, const std::string& key) {
  const std::string text = keys.text(key);
  std::vector<double> numbers;
  for (const auto word : words(text)) {
    numbers.push_back(parse_number(word).value_or(0));
    if (numbers.back() <= 0) keys.refuse(key, "it must be a list of numbers above 0");
  }
  return numbers;
}

struct CouplingValue {
  double scale, alpha_s;
};

/// A value that the set states, as near to `scale` as there is one. A table outranks AlphaS_MZ, as in LHAPDF.
std::optional<CouplingValue> stated_coupling(const LhapdfKeys& keys, double scale) {
  const auto scales = listed_numbers(keys, "AlphaS_Qs");
  const auto values = listed_numbers(keys, "AlphaS_Vals");
  if (lower_case(keys.text("AlphaS_Type")) == "ipol" && !scales.empty()) {
    if (values.size() != scales.size())
      keys.refuse("AlphaS_Vals", "it must have one value for each of AlphaS_Qs");
    const auto nearest = std::min_element(scales.begin(), scales.end(), [&](double a, double b) {
      return std::abs(std::log(a / scale)) < std::abs(std::log(b / scale));
    });
    return {{*nearest, values[nearest - scales.begin()]}};
  }
  if (const auto value = keys.number("AlphaS_MZ")) return {{keys.number("MZ").value_or(kZMass), *value}};
  const auto value = keys.number("AlphaS_Reference");
  const auto mass = keys.number("AlphaS_MassReference");
  return value && mass ? std::optional(CouplingValue{*mass, *value}) : std::nullopt;
}

int most_flavours(const LhapdfSet& set) {
  const double stated = set.keys.number("NumFlavors").value_or(set.grid.has(6) ? 6 : 5);
  return static_cast<int>(std::clamp(stated, 3.0, 6.0));
}

Masses stated_masses(const LhapdfSet& set) {
  Masses masses = EvolutionSettings{}.quark_masses();
  int flavour = 3;
  for (const std::string quark : {"Charm", "Bottom", "Top"}) {
    double& mass = masses.at(flavour++ - 3);
    const std::string key = set.keys.text("Threshold" + quark).empty() ? "M" + quark : "Threshold" + quark;
    mass = flavour > most_flavours(set) ? HUGE_VAL : set.keys.number(key).value_or(mass);
    if (mass < 0.1 || (flavour > 4 && mass < masses.at(flavour - 5)))
      set.keys.refuse(key, "the masses must rise from 0.1 GeV; give evolution.masses in their place");
  }
  return masses;
}

/// Below its knots a set goes on as in LHAPDF: as a power of x, or linearly in ln x where it is small.
double continued(const LhapdfGrid& grid, int id, double x, double q) {
  if (x > grid.x_max()) return 0;
  if (x >= grid.x_min()) return grid.xf(id, x, q);
  constexpr double kStep = 0.2;
  const double first = grid.xf(id, grid.x_min(), q);
  const double second = grid.xf(id, std::min(grid.x_min() * std::exp(kStep), grid.x_max()), q);
  const double t = std::log(x / grid.x_min()) / kStep;
  return std::min(first, second) > 1e-3 ? first * std::pow(second / first, t) : std::lerp(first, second, t);
}

void warn_of_differences(const Settings& settings, const LhapdfSet& set, const Warn& warn) {
  const EvolutionSettings& evolution = settings.evolution;
  Names differences;
  const int order = evolution.order == Order::lo ? 0 : 1;
  if (const auto stated = set.keys.number("OrderQCD"); stated && *stated != order)
    differences.push_back(fmt::format("OrderQCD is {}, not {}", *stated, order));
  if (const auto stated = stated_coupling(set.keys, evolution.input_scale())) {
    const double own = ExactCoupling(evolution).alpha_s(stated->scale);
    if (std::abs(own / stated->alpha_s - 1) > 0.005)
      differences.push_back(
          fmt::format("alpha_s({:.4g} GeV) is {:.4f}, not {:.4f}", stated->scale, stated->alpha_s, own));
  }
  if (!evolution.fixed_flavours && set.keys.number("MBottom").value_or(0) > 0 &&
      stated_masses(set) != evolution.quark_masses())
    differences.emplace_back("the masses differ");
  if (!differences.empty()) {
    warn(
        fmt::format("the evolution will not give back the LHAPDF set '{}' at other scales, as in that set {}",
                    settings.start.pdf, join(differences, "; ")));
  }
  if (const double lowest = make_axes(settings).x_edges.front(); lowest < set.grid.x_min() * (1 - 1e-6)) {
    warn(fmt::format("the LHAPDF set '{}' ends at x = {:.3g}, and is extrapolated to the grid's {:.3g}",
                     settings.start.pdf, set.grid.x_min(), lowest));
  }
}

}  // namespace

Settings with_keys_of_set(Settings settings) {
  EvolutionSettings& evolution = settings.evolution;
  const std::string& name = settings.start.pdf;
  if (!evolution.pb() || name == "builtin") return settings;
  const LhapdfSet set = load_lhapdf(find_lhapdf_member(name));
  if (!evolution.start_scale) evolution.start_scale = parse_number(fmt::format("{:.9g}", set.grid.q_min()));
  if (!evolution.order) {
    const auto order = set.keys.number("OrderQCD");
    if (order != 0 && order != 1) {
      reject(
          R"(the LHAPDF set '{}' {}, and ccfm evolves at LO or NLO; set order = "nlo" or "lo" to use it all the same)",
          name,
          order ? fmt::format("is {} (OrderQCD: {})", order == 2 ? "NNLO" : "beyond NNLO", *order)
                : "states no OrderQCD");
    }
    evolution.order = order == 0 ? Order::lo : Order::nlo;
  }
  if (!evolution.alpha_s) {
    const auto stated = stated_coupling(set.keys, kZMass);
    if (!stated)
      reject("the LHAPDF set '{}' states no value of alpha_s; set alpha_s and alpha_s_scale", name);
    if (stated->alpha_s < 0.01 || stated->alpha_s > 1 || stated->scale < 0.5 || stated->scale > 1e6)
      reject("the LHAPDF set '{}' has alpha_s = {} at {} GeV; set alpha_s and alpha_s_scale", name,
             stated->alpha_s, stated->scale);
    evolution.alpha_s = stated->alpha_s;
    evolution.alpha_s_scale = stated->scale;
  }
  if (!evolution.masses && !evolution.fixed_flavours && lower_case(set.keys.text("FlavorScheme")) == "fixed")
    evolution.fixed_flavours = most_flavours(set);
  if (!evolution.masses)
    evolution.masses = evolution.fixed_flavours ? evolution.quark_masses() : stated_masses(set);
  return settings;
}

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
    if (q < set->grid.q_min() * (1 - 1e-6) || q > set->grid.q_max() * (1 + 1e-6)) {
      reject("start_scale = {} is outside the LHAPDF set '{}', whose knots cover Q from {:.6g} to {:.6g}", q,
             name, set->grid.q_min(), set->grid.q_max());
    }
    warn_of_differences(settings, *set, warn);
  }
  FlavourInput input;
  for (const Parton parton : all_flavours()) {
    const int id = pdg_id(settings.start.hadron == Hadron::proton ? parton : antiparticle(parton));
    const auto density = [&](double x) {
      const double value = set ? continued(set->grid, id, x, q) : les_houches(id, x);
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
