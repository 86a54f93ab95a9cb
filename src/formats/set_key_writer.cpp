#include "formats/set_key_writer.hpp"

#include "physics/coupling.hpp"
#include "settings/names.hpp"
#include "util/build_info.hpp"

namespace ccfm {
namespace {

/// YAML 1.1 needs the point.
std::string yaml_real(double value) { return fmt::format("{:.9e}", value); }

}  // namespace

std::vector<int> column_ids(int flavours) {
  std::vector<int> ids;
  for (int id = -flavours; id <= flavours; ++id) {
    if (id != 0) ids.push_back(id);
  }
  ids.push_back(21);
  return ids;
}

SetKeyWriter::SetKeyWriter(const Settings& settings)
    : settings_(settings), qcd_(settings.evolution.scheme->summary(settings)) {
  out_.SetDoublePrecision(10);
  out_.SetSeqFormat(YAML::Flow);
  out_ << YAML::BeginMap;
}

void SetKeyWriter::put_text(const std::string& key, const std::string& value) {
  out_ << YAML::Key << key << YAML::Value << YAML::DoubleQuoted << value;
}

void SetKeyWriter::put_range(const std::string& name, double low, double high) {
  put(name + "Min", yaml_real(low));
  put(name + "Max", yaml_real(high));
}

void SetKeyWriter::put_identity(const SetInfo& info, const std::string& description) {
  const auto either = [](const std::string& given, const std::string& otherwise) {
    return given.empty() ? otherwise : given;
  };
  put_text("SetDesc", either(info.description,
                             either(description, fmt::format("{}, by ccfm {}", qcd_.description, kVersion))));
  put("SetIndex", info.index);
  put_text("Authors", either(info.authors, "not stated"));
  put_text("Reference", either(info.reference, "not stated"));
  put("Particle", settings_.start.hadron == Hadron::proton ? 2212 : -2212);
}

void SetKeyWriter::put_members(const MemberErrors& errors) {
  put("NumMembers", errors.members);
  put("ErrorType", errors.members > 1 ? errors.type : "unknown");
  if (errors.confidence) put("ErrorConfLevel", *errors.confidence);
}

void SetKeyWriter::put_flavours(int columns) {
  put("NumFlavors", qcd_.flavours);
  put("FlavorScheme", settings_.evolution.fixed_flavours ? "fixed" : "variable");
  put("Flavors", column_ids(columns));
  put("OrderQCD", qcd_.order);
}

void SetKeyWriter::put_qcd(const std::vector<double>& scales) {
  put("MZ", kZMass);
  for (const char* key : {"MUp", "MDown", "MStrange"}) put(key, 0);
  std::size_t quark = 0;
  for (const char* key : {"MCharm", "MBottom", "MTop"}) put(key, std::min(qcd_.masses.at(quark++), 1e10));
  put("AlphaS_MZ", qcd_.alpha_s(kZMass));
  put("AlphaS_QCDlam", qcd_.lambda);
  put("AlphaS_OrderQCD", qcd_.coupling_order);
  put("AlphaS_Type", "ipol");
  Names places;
  Names couplings;
  for (std::size_t i = 0; i < scales.size(); ++i) {
    const bool below_mass = i + 1 < scales.size() && scales[i + 1] == scales[i];
    places.push_back(yaml_real(scales[i]));
    couplings.push_back(yaml_real(qcd_.alpha_s(below_mass ? scales[i] * (1 - 1e-12) : scales[i])));
  }
  put("AlphaS_Qs", places);
  put("AlphaS_Vals", couplings);
}

std::string SetKeyWriter::finish() {
  out_ << YAML::EndMap;
  return std::string(out_.c_str()) + "\n";
}

}  // namespace ccfm
