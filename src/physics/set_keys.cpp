#include "physics/set_keys.hpp"

#include "physics/coupling.hpp"
#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

std::vector<double> listed_numbers(const LhapdfKeys& keys, const std::string& key) {
  const std::string text = keys.text(key);
  std::vector<double> numbers;
  for (const auto word : words(text)) {
    numbers.push_back(parse_number(word).value_or(0));
    if (numbers.back() <= 0) keys.refuse(key, "it must be a list of numbers above 0");
  }
  return numbers;
}

/// `flavour` is from 4 to 6.
std::string mass_key(const LhapdfKeys& keys, int flavour) {
  const std::string quark = std::array{"Charm", "Bottom", "Top"}.at(flavour - 4);
  return keys.text("Threshold" + quark).empty() ? "M" + quark : "Threshold" + quark;
}

/// LHAPDF has no key for that. Sets say so in a key of their own about masses, or in their description.
bool has_running_masses(const LhapdfKeys& keys) {
  for (const std::string& key : keys.names()) {
    std::string text = lower_case(keys.text(key));
    std::erase_if(text, [](char c) { return std::isalpha(static_cast<unsigned char>(c)) == 0; });
    const auto has = [&](const char* words) { return text.find(words) != std::string::npos; };
    const bool of_masses = lower_case(key).find("mass") != std::string::npos;
    if (has("msbarmass") || has("runningmass") || has("msbarquarkmass") || has("massesinthemsbar") ||
        (of_masses && (has("msbar") || has("running"))))
      return true;
  }
  return false;
}

double mass_of(const LhapdfKeys& keys, int flavour) {
  return keys.number(mass_key(keys, flavour)).value_or(EvolutionSettings{}.quark_masses().at(flavour - 4));
}

}  // namespace

// A table outranks AlphaS_MZ, as in LHAPDF, unless a member has only that of its own.
std::optional<CouplingValue> stated_coupling(const LhapdfKeys& keys, double scale) {
  const auto scales = listed_numbers(keys, "AlphaS_Qs");
  const auto values = listed_numbers(keys, "AlphaS_Vals");
  if (lower_case(keys.text("AlphaS_Type")) == "ipol" && !scales.empty() &&
      (keys.is_changed("AlphaS_Vals") || !keys.is_changed("AlphaS_MZ"))) {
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

// Without NumFlavors the columns decide. A quark that would only show above the set's highest Q is kept.
SetFlavours::SetFlavours(const LhapdfSet& set) : fixed(lower_case(set.keys.text("FlavorScheme")) == "fixed") {
  for (const int flavour : {4, 5, 6}) filled = set.grid.is_filled(flavour) ? flavour : filled;
  const auto is_beyond = [&](int flavour) { return set.grid.q_max() <= 1.1 * mass_of(set.keys, flavour); };
  most = filled;
  while (most < 6 && !fixed && is_beyond(most + 1) && (most < 5 || set.grid.has(6))) ++most;
  if (const double stated = set.keys.number("NumFlavors").value_or(0); stated >= 3 && stated <= 6)
    most = static_cast<int>(stated);
  contradicted = most < filled || (most > filled && (fixed || !is_beyond(filled + 1)));
}

Masses stated_masses(const LhapdfSet& set) {
  Masses masses = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
  const int most = SetFlavours(set).most;
  for (int flavour = 4; flavour <= most; ++flavour) {
    const double mass = masses.at(flavour - 4) = mass_of(set.keys, flavour);
    if (mass < 0.1 || (flavour > 4 && mass < masses.at(flavour - 5)))
      set.keys.refuse(mass_key(set.keys, flavour),
                      "the masses must rise from 0.1 GeV; give evolution.masses in their place");
  }
  return masses;
}

Settings with_keys_of_set(Settings settings) {
  EvolutionSettings& evolution = settings.evolution;
  const std::string& name = settings.start.pdf;
  if (name == "builtin") return settings;
  const LhapdfSet set = load_lhapdf(find_lhapdf_member(name));
  if (!evolution.start_scale) evolution.start_scale = parse_number(fmt::format("{:.9g}", set.grid.q_min()));
  if (!evolution.order) {
    const auto order = set.keys.number("OrderQCD");
    if (order != 0 && order != 1 && order != 2) {
      reject(
          R"(the LHAPDF set '{}' {}, and ccfm evolves at LO, NLO or NNLO; set `order` to use it all the same)",
          name, order ? fmt::format("is beyond NNLO (OrderQCD: {})", *order) : "states no OrderQCD");
    }
    evolution.order = static_cast<Order>(static_cast<int>(*order));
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
  if (const SetFlavours flavours(set); !evolution.masses && !evolution.fixed_flavours && flavours.fixed)
    evolution.fixed_flavours = flavours.most;
  if (evolution.order == Order::nnlo && !evolution.masses && !evolution.fixed_flavours &&
      has_running_masses(set.keys))
    reject(
        "the LHAPDF set '{}' has MS-bar masses, and the steps of NNLO are for pole masses; give "
        "evolution.masses to use it all the same",
        name);
  if (!evolution.masses)
    evolution.masses = evolution.fixed_flavours ? evolution.quark_masses() : stated_masses(set);
  return settings;
}

EvolutionSettings with_keys_of_member(EvolutionSettings evolution, const LhapdfSet& central,
                                      const LhapdfSet& member) {
  constexpr double kRounding = 1e-5;
  const auto usual = stated_coupling(central.keys, kZMass);
  const auto own = stated_coupling(member.keys, kZMass);
  if (own &&
      (!usual ||
       std::abs(own->alpha_s / usual->alpha_s - 1) + std::abs(own->scale / usual->scale - 1) > kRounding)) {
    evolution.alpha_s = own->alpha_s;
    evolution.alpha_s_scale = own->scale;
  }
  const SetFlavours flavours(member);
  if (const SetFlavours others(central);
      flavours.fixed != others.fixed || (flavours.fixed && flavours.most != others.most))
    evolution.fixed_flavours = flavours.fixed ? std::optional(flavours.most) : std::nullopt;
  if (!flavours.fixed && stated_masses(member) != stated_masses(central))
    evolution.masses = stated_masses(member);
  if (const auto order = member.keys.number("OrderQCD");
      order != central.keys.number("OrderQCD") && (order == 0 || order == 1 || order == 2))
    evolution.order = static_cast<Order>(static_cast<int>(*order));
  return evolution;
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
