// The combined cross sections of H1 and ZEUS, from the package nnpdf-data.
#include "data/nnpdf_data.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

PackagedSet hera_set(const std::string& name, const std::string& folder, const std::string& label,
                     const std::string& quantity) {
  return {{name, "", quantity, dis_columns(), {}, {}, {{kLeptonCharge, label.starts_with("EM") ? -1 : 1}}},
          folder,
          label};
}

std::vector<PackagedSet> hera_sets(const std::string& entry) {
  if (entry == "hera-charm")
    return {hera_set("HERA charm", "HERA_NC_318GEV_EAVG", "CHARM-SIGMARED", "sigma_rc")};
  if (entry == "hera-beauty")
    return {hera_set("HERA beauty", "HERA_NC_318GEV_EAVG", "BOTTOM-SIGMARED", "sigma_rb")};
  if (entry == "hera-cc") {
    return {hera_set("HERA e+p CC", "HERA_CC_318GEV", "EP-SIGMARED", kChargedCurrent),
            hera_set("HERA e-p CC", "HERA_CC_318GEV", "EM-SIGMARED", kChargedCurrent)};
  }
  std::vector<PackagedSet> sets;
  for (const int energy : {318, 300, 251, 225})
    sets.push_back(hera_set(fmt::format("HERA e+p {} GeV", energy), fmt::format("HERA_NC_{}GEV", energy),
                            "EP-SIGMARED", "sigma_r"));
  sets.push_back(hera_set("HERA e-p 318 GeV", "HERA_NC_318GEV", "EM-SIGMARED", "sigma_r"));
  return sets;
}

class HeraSource final : public DataSource {
 public:
  [[nodiscard]] std::vector<std::string> names() const override {
    return {"hera", "hera-charm", "hera-beauty", "hera-cc"};
  }

  [[nodiscard]] std::vector<DataSet> load(const std::string& entry,
                                          const DataRequest& request) const override {
    const std::vector<PackagedSet> packaged = hera_sets(entry);
    const Path commondata = find_commondata(request.package);
    std::vector<DataSet> sets(packaged.size());
    parallel_for(sets.size(), request.threads, [&](std::size_t i, std::size_t /*worker*/) {
      sets[i] = load_packaged(packaged[i], commondata, request.wanted);
    });
    return sets;
  }
};

}  // namespace

const DataSource& hera_source() {
  static const HeraSource source;
  return source;
}

}  // namespace ccfm
