#include "formats/tmdlib.hpp"

#include <yaml-cpp/yaml.h>

#include "density/evaluator.hpp"
#include "formats/tmdlib_nodes.hpp"
#include "physics/exact_coupling.hpp"
#include "physics/start.hpp"
#include "settings/names.hpp"
#include "util/build_info.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

constexpr int kGluonColumn = 6;  // Of the 14: antiquarks from top to down, the gluon, quarks, the photon.

constexpr double kTopMass = 173;           // GeV. The coupling has no threshold there.
constexpr std::size_t kMaxMembers = 1000;  // TMDlib names no more.

/// YAML 1.1 needs the point.
std::string yaml_real(double value) { return fmt::format("{:.9e}", value); }

std::string info_text(const ResultData& result, const SetNodes& nodes, const SetInfo& info,
                      const SetMembers& members) {
  const auto& evolution = result.settings.evolution;
  const bool pb = evolution.pb();
  const auto alpha_s = [&](double mu) {
    return pb ? ExactCoupling(evolution).alpha_s(mu) : Coupling(evolution).alpha_s(mu);
  };
  const int order = pb && evolution.order != Order::lo ? 1 : 0;
  const Masses masses = pb ? evolution.quark_masses() : Masses{kCharmMass, kBottomMass, kTopMass};
  Names scales;
  Names couplings;
  for (const double ln_p : nodes[2]) {
    scales.push_back(yaml_real(std::exp(ln_p)));
    couplings.push_back(yaml_real(alpha_s(std::exp(ln_p))));
  }
  YAML::Emitter out;
  out.SetDoublePrecision(10);
  out.SetSeqFormat(YAML::Flow);
  const auto put = [&](const std::string& key, const auto& value) {
    out << YAML::Key << key << YAML::Value << value;
  };
  const auto put_text = [&](const char* key, const std::string& value, const std::string& otherwise) {
    out << YAML::Key << key << YAML::Value << YAML::DoubleQuoted << (value.empty() ? otherwise : value);
  };
  // Readers give 0 outside the nodes, so the stated range lies just inside them.
  const auto put_range = [&](const std::string& name, const std::vector<double>& labels, double power) {
    put(name + "Min", yaml_real(std::exp(power * labels.front() + 2e-9)));
    put(name + "Max", yaml_real(std::exp(power * labels.back() - 2e-9)));
  };
  out << YAML::BeginMap;
  put_text(
      "SetDesc", info.description,
      pb ? fmt::format("Parton branching from {}, by ccfm {}", result.settings.start.pdf, kVersion)
         : fmt::format("CCFM evolution in the {} scheme, by ccfm {}", name_of(evolution.scheme), kVersion));
  put("SetIndex", info.index);
  put_text("Authors", info.authors, "not stated");
  put_text("Reference", info.reference, "not stated");
  put("Particle", result.settings.start.hadron == Hadron::proton ? 2212 : -2212);
  put("Format", "allflavorUpdf");
  put("TMDScheme", "PB TMD");
  put("NumMembers", members.size());
  put("NumFlavors", pb ? evolution.flavours_at(result.axes.p.back()) : evolution.fixed_flavours.value_or(5));
  put("FlavorScheme", evolution.fixed_flavours ? "fixed" : "variable");
  put("Flavors", std::vector{-6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6, 21});
  put("OrderQCD", order);
  put("ErrorType", members.size() > 1 ? members.error_type : "unknown");
  if (members.confidence) put("ErrorConfLevel", *members.confidence);
  put_range("X", nodes[0], 1);
  put_range("Kt", nodes[1], 0.5);
  put_range("Q", nodes[2], 1);
  for (const char* key : {"Extrapolation_x", "Extrapolation_kt", "Extrapolation_Q2"}) put(key, "constant");
  put("MZ", kZMass);
  for (const char* key : {"MUp", "MDown", "MStrange"}) put(key, 0);
  std::size_t quark = 0;
  for (const char* key : {"MCharm", "MBottom", "MTop"}) put(key, std::min(masses.at(quark++), 1e10));
  put("AlphaS_MZ", alpha_s(kZMass));
  // TMDlib asks for a Lambda. For the pb scheme it is the one that gives the same coupling at the Z mass.
  EvolutionSettings same_at_z;
  same_at_z.alpha_s = alpha_s(kZMass);
  same_at_z.coupling_loops = order + 1;
  put("AlphaS_QCDlam", lambda_of(pb ? same_at_z : evolution).value_or(0));
  put("AlphaS_OrderQCD", pb ? order : evolution.coupling_loops - 1);
  put("AlphaS_Type", "ipol");
  put("AlphaS_Qs", scales);
  put("AlphaS_Vals", couplings);
  out << YAML::EndMap;
  return std::string(out.c_str()) + "\n";
}

/// The sea is shared equally among its quarks and antiquarks.
void add_to_flavours(const Settings& settings, Parton parton, double value,
                     std::array<double, 14>& flavours) {
  if (parton == Parton::gluon) flavours[kGluonColumn] = value;
  if (is_flavour(parton)) flavours[kGluonColumn + pdg_id(parton)] = value;
  for (int flavour = 1; parton == Parton::sea && flavour <= settings.evolution.sea_flavours; ++flavour) {
    for (const int sign : {-1, 1})
      flavours[kGluonColumn + sign * flavour] += value / (2 * settings.evolution.sea_flavours);
  }
  if (is_valence(parton))
    flavours[kGluonColumn + (settings.start.hadron == Hadron::proton ? 1 : -1) *
                                (parton == Parton::u_valence ? 2 : 1)] += value;
}

std::string data_text(const ResultData& result, const SetNodes& nodes, const char* type) {
  std::vector<Evaluator> evaluators;
  evaluators.reserve(result.species.size());
  for (const Species& species : result.species) evaluators.emplace_back(result, species.parton);
  std::string text = fmt::format(
      "PdfType: {}\nFormat: allflavorUpdf\n---\nln(x) ln(kt2) ln(p) tbar bbar cbar sbar ubar dbar g d u s c "
      "b t "
      "photon\n",
      type);
  for (const double ln_kt2 : nodes[1]) {
    for (const double ln_x : nodes[0]) {
      for (const double ln_p : nodes[2]) {
        const Point point{std::exp(ln_x), std::exp(ln_kt2), std::exp(ln_p)};
        std::array<double, 14> flavours{};
        for (std::size_t i = 0; i < evaluators.size(); ++i) {
          const Parton parton = result.species[i].parton;
          add_to_flavours(result.settings, parton,
                          physical_factor(result.settings.evolution.scheme, parton) * point.kt2 *
                              evaluators[i].value(point, Outside::clamp),
                          flavours);
        }
        text += fmt::format("{:.7f} {:.7f} {:.7f}", ln_x, ln_kt2, ln_p);
        for (const double value : flavours)
          text += std::abs(value) < 1e-99 ? " 0" : fmt::format(" {:.6e}", value);
        text += '\n';
      }
    }
  }
  return text;
}

/// What all members cover. A preset begins at q0, below which a member stays as it starts.
Domain shared_range(const std::vector<ResultData>& members) {
  const ResultData& central = members.front();
  Point low = Domain(central.axes).low();
  Point high = Domain(central.axes).high();
  for (const ResultData& member : members) {
    const auto kind = [](const ResultData& result) {
      Names kinds;
      for (const Species& one : result.species)
        kinds.push_back(name_of(one.parton) + (result.is_kernel(one.parton) ? " kernel" : " density"));
      return join(kinds);
    };
    if (kind(member) != kind(central))
      reject("member {} holds {}, and member 0 holds {}", &member - &central, kind(member), kind(central));
    const Domain own(member.axes);
    low = {std::max(low.x, own.low().x), std::max(low.kt2, own.low().kt2),
           member.settings.grid.p ? std::max(low.p, own.low().p) : low.p};
    high = {std::min(high.x, own.high().x), std::min(high.kt2, own.high().kt2),
            std::min(high.p, own.high().p)};
  }
  if (low.x >= high.x || low.kt2 >= high.kt2 || low.p >= high.p)
    reject(
        "a TMDlib set needs at least two values of p, and a range in x, kt and p that all its members cover");
  return {low, high};
}

}  // namespace

void write_tmdlib_set(const SetMembers& members, const Path& directory, const SetInfo& info, bool dense) {
  check_not_dash(directory);
  if (members.size() > kMaxMembers) reject("a TMDlib set has at most {} members", kMaxMembers);
  if (info.index < 1) reject("the SetIndex must be above 0");
  const std::vector<ResultData>& results = members.results;
  const Domain range = shared_range(results);

  std::error_code error;
  std::filesystem::create_directory(directory, error);
  const Path set = error ? directory : std::filesystem::canonical(directory, error);
  if (error) fail(ErrorKind::io, "cannot make the directory {}: {}", directory.string(), error.message());
  const std::string name = set.filename().string();
  check_writable(set / (name + ".info"));
  const SetNodes nodes =
      dense ? dense_nodes(results.front().axes, range) : adapted_nodes(results.front(), range);
  const auto write_member = [&](std::size_t i, const ResultData& member) {
    const char* type =
        i == 0 ? "central" : (members.error_type.starts_with("replicas") ? "replica" : "error");
    write_file(set / fmt::format("{}_{:04}.dat", name, i), data_text(member, nodes, type));
  };
  constexpr std::size_t kMostThreads = 4;  // Each holds the text of a member.
  parallel_for(results.size(), std::min(usable_cores(), kMostThreads),
               [&](std::size_t i, std::size_t /*thread*/) { write_member(i, results[i]); });
  for (std::size_t i = results.size(); i < members.size(); ++i) write_member(i, members.make_further(i));
  write_file(set / (name + ".info"), info_text(results.front(), nodes, info, members));
}

}  // namespace ccfm
