#include "formats/tmdlib_info.hpp"

#include "config/toml_writer.hpp"
#include "formats/set_key_writer.hpp"
#include "formats/text_grid.hpp"
#include "formats/tmdlib_reader.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

/// TMDlib looks for a set whose name contains one of these in the directory of that name (TMDutils.cc).
constexpr std::string_view kNamesOfTmdlib =
    "GBWlight GBWcharm Bluem ccfm-JH-2013-set1 ccfm-JH-2013-set2 ccfm-JH-set1 ccfm-JH-set2 ccfm-JH-set3 "
    "ccfm-JS-2001 ccfm-setA0 ccfm-setA1 ccfm-setB0 ccfm-setB1 PB-NLO-HERAI+II-2018-set1 "
    "PB-NLO-HERAI+II-2018-set2 PB-NLO_ptoPb208-set1 PB-NLO_ptoPb208-set2 KS-2013-linear KS-2013-non-linear "
    "KS-hardscale-linear KS-hardscale-non-linear BHKS EKMP PB-EPPS16nlo_CT14nlo_Pb208-set1 "
    "PB-EPPS16nlo_CT14nlo_Pb208-set2 PB-nCTEQ15FullNuc_208_82-set1 PB-nCTEQ15FullNuc_208_82-set2 "
    "SBRS-2013-TMDPDFs PV19_grid_pdf PV17_grid_pdf PV17_grid_ff_Pip PV17_grid_ff_Pim";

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
  SetKeyWriter keys(result.settings);
  keys.put_identity(info, result.set ? result.set->description : "");
  keys.put("Format", kTmdlibFormat);
  keys.put("TMDScheme", "PB TMD");
  keys.put_members(errors);
  keys.put_flavours(6);
  keys.put_range("X", range.low().x, range.high().x);
  keys.put_range("Kt", std::sqrt(range.low().kt2), std::sqrt(range.high().kt2));
  keys.put_range("Q", range.low().p, range.high().p);
  for (const char* key : {"Extrapolation_x", "Extrapolation_kt", "Extrapolation_Q2"})
    keys.put(key, "constant");
  std::vector<double> scales;
  for (const double ln_p : nodes[2]) scales.push_back(std::exp(ln_p));
  keys.put_qcd(scales);
  keys.put_text(kEvolutionKey, evolution_text(result.settings));
  return keys.finish();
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
