#include "formats/tmdlib_info.hpp"

#include <yaml-cpp/yaml.h>

#include "config/toml_writer.hpp"
#include "formats/text_grid.hpp"
#include "formats/tmdlib_reader.hpp"
#include "physics/coupling.hpp"
#include "settings/names.hpp"
#include "util/build_info.hpp"

namespace ccfm {
namespace {

/// TMDlib looks for a set whose name contains one of these in the directory of that name (TMDutils.cc).
constexpr std::string_view kNamesOfTmdlib =
    "GBWlight GBWcharm Bluem ccfm-JH-2013-set1 ccfm-JH-2013-set2 ccfm-JH-set1 ccfm-JH-set2 ccfm-JH-set3 "
    "ccfm-JS-2001 ccfm-setA0 ccfm-setA1 ccfm-setB0 ccfm-setB1 PB-NLO-HERAI+II-2018-set1 "
    "PB-NLO-HERAI+II-2018-set2 "
    "PB-NLO_ptoPb208-set1 PB-NLO_ptoPb208-set2 KS-2013-linear KS-2013-non-linear KS-hardscale-linear "
    "KS-hardscale-non-linear BHKS EKMP PB-EPPS16nlo_CT14nlo_Pb208-set1 PB-EPPS16nlo_CT14nlo_Pb208-set2 "
    "PB-nCTEQ15FullNuc_208_82-set1 PB-nCTEQ15FullNuc_208_82-set2 SBRS-2013-TMDPDFs PV19_grid_pdf "
    "PV17_grid_pdf "
    "PV17_grid_ff_Pip PV17_grid_ff_Pim";

/// YAML 1.1 needs the point.
std::string yaml_real(double value) { return fmt::format("{:.9e}", value); }

/// On one line, since some readers take the file line by line.
std::string evolution_text(const Settings& settings) {
  const std::string all = to_toml(settings);
  std::string_view section = std::string_view(all).substr(0, all.find("\n\n"));
  take_line(section);
  Names keys;
  while (!section.empty()) keys.emplace_back(take_line(section));
  return "evolution = { " + join(keys) + " }";
}

}  // namespace

std::string set_info_text(const ResultData& result, const SetNodes& nodes, const Domain& range,
                          const SetInfo& info, const MemberErrors& errors) {
  const auto& evolution = result.settings.evolution;
  const QcdSummary qcd = evolution.scheme->summary(result.settings);
  Names scales;
  Names couplings;
  for (const double ln_p : nodes[2]) {
    scales.push_back(yaml_real(std::exp(ln_p)));
    couplings.push_back(yaml_real(qcd.alpha_s(std::exp(ln_p))));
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
  const auto put_range = [&](const std::string& name, double Point::*axis, double power) {
    put(name + "Min", yaml_real(std::pow(range.low().*axis, power)));
    put(name + "Max", yaml_real(std::pow(range.high().*axis, power)));
  };
  out << YAML::BeginMap;
  put_text("SetDesc", info.description.empty() && result.set ? result.set->description : info.description,
           fmt::format("{}, by ccfm {}", qcd.description, kVersion));
  put("SetIndex", info.index);
  put_text("Authors", info.authors, "not stated");
  put_text("Reference", info.reference, "not stated");
  put("Particle", result.settings.start.hadron == Hadron::proton ? 2212 : -2212);
  put("Format", "allflavorUpdf");
  put("TMDScheme", "PB TMD");
  put("NumMembers", errors.members);
  put("NumFlavors", qcd.flavours);
  put("FlavorScheme", evolution.fixed_flavours ? "fixed" : "variable");
  put("Flavors", std::vector{-6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6, 21});
  put("OrderQCD", qcd.order);
  put("ErrorType", errors.members > 1 ? errors.type : "unknown");
  if (errors.confidence) put("ErrorConfLevel", *errors.confidence);
  put_range("X", &Point::x, 1);
  put_range("Kt", &Point::kt2, 0.5);
  put_range("Q", &Point::p, 1);
  for (const char* key : {"Extrapolation_x", "Extrapolation_kt", "Extrapolation_Q2"}) put(key, "constant");
  put("MZ", kZMass);
  for (const char* key : {"MUp", "MDown", "MStrange"}) put(key, 0);
  std::size_t quark = 0;
  for (const char* key : {"MCharm", "MBottom", "MTop"}) put(key, std::min(qcd.masses.at(quark++), 1e10));
  put("AlphaS_MZ", qcd.alpha_s(kZMass));
  put("AlphaS_QCDlam", qcd.lambda);
  put("AlphaS_OrderQCD", qcd.coupling_order);
  put("AlphaS_Type", "ipol");
  put("AlphaS_Qs", scales);
  put("AlphaS_Vals", couplings);
  put_text(kEvolutionKey, evolution_text(result.settings), "");
  out << YAML::EndMap;
  return std::string(out.c_str()) + "\n";
}

std::string set_header_lines(const ResultData& result) {
  TextHeader codes = result.text_header;
  codes.scale_line.clear();
  const EvolutionSettings& evolution = result.settings.evolution;
  if (!evolution.scheme->refusal_of("evolution.constraint").empty()) codes.ikincut = 0;
  if (!evolution.scheme->refusal_of("evolution.non_sudakov").empty()) codes.ns = 0;
  return text_grid::header_lines(evolution, codes, evolution.scheme->summary(result.settings).lambda, "");
}

void check_set_name(const std::string& name, const Warn& warn) {
  for (const auto theirs : words(kNamesOfTmdlib)) {
    if (name.find(theirs) == std::string::npos) continue;
    return warn(
        fmt::format("the name '{}' contains '{}', which is that of a published set; TMDlib will look for it "
                    "in that set's directory, so choose another name",
                    name, theirs));
  }
  if (words(name).size() != 1)
    warn(fmt::format("the name '{}' has a blank, which tmdpdfsets.index cannot hold", name));
}

}  // namespace ccfm
