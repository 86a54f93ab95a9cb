// --member and --band, which eval and dis share.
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
  const MemberErrors errors = member_errors(central);
  if (choice.band) check_band(errors, name);
  if (!choice.band && (central.set || !central.has_errors()))
    note("this file carries no Monte Carlo errors, so the errors are those of the interpolation alone");
  if (choice.member > 0) return compute(member_of(central, choice.member));
  std::vector<Estimate> estimates = compute(central);
  if (!choice.band) return estimates;
  std::vector<std::vector<double>> values(estimates.size());
  for (std::size_t number = 0; number < errors.members; ++number) {
    const std::vector<Estimate> own = number == 0 ? estimates : compute(member_of(central, number));
    for (std::size_t i = 0; i < values.size(); ++i) values[i].push_back(own.at(i).value);
  }
  for (std::size_t i = 0; i < values.size(); ++i) estimates[i].error = band_of(errors, values[i]);
  return estimates;
}

}  // namespace ccfm::cli
