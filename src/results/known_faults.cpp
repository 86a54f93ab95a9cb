#include "results/known_faults.hpp"

#include "util/build_info.hpp"

namespace ccfm {

std::string known_fault(const ResultData& result) {
  const auto& evolution = result.settings.evolution;
  if (!result.program_version.starts_with("1.0.0") || evolution.splitting != Splitting::singular ||
      evolution.sea == Sea::off || result.settings.start.valence_only())
    return "";
  return R"(it holds chains of ccfm 1.0.0, which are wrong for splitting = "singular" with a sea; )"
         "evolve it afresh";
}

std::string version_after(const ResultData& source) {
  return (known_fault(source).empty() ? "" : "1.0.0+") + std::string(kVersion);
}

}  // namespace ccfm
