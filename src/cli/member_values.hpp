// --member and --band, which eval, dis and drell-yan share.
#pragma once

#include "cli/commands.hpp"
#include "cli/input.hpp"
#include "formats/members.hpp"

namespace ccfm::cli {

/// The estimates that `compute` gives for a result: for the chosen member, or with the band as their errors.
/// Also says what the errors leave out.
inline std::vector<Estimate> member_values(
    const ResultData& central, const std::string& name, const MemberChoice& choice,
    const std::function<std::vector<Estimate>(const ResultData&)>& compute) {
  if (choice.band) return with_band(central, name, compute);
  if (central.set || !central.has_errors())
    note("this file carries no Monte Carlo errors, so the errors are those of the interpolation alone");
  return choice.member > 0 ? compute(member_of(central, choice.member)) : compute(central);
}

}  // namespace ccfm::cli
