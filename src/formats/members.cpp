#include "formats/members.hpp"

#include <numbers>
#include <numeric>

#include "formats/tmdlib_reader.hpp"
#include "results/hessian.hpp"
#include "util/fail.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

constexpr double kOneSigma = 68.268949;  // Percent.

/// An ErrorType such as "symmhessian+as" has a core, and then members that vary parameters: two for each, or
/// one if its name begins with $.
struct ErrorLayout {
  explicit ErrorLayout(const MemberErrors& errors) {
    const std::string type = lower_case(errors.type);
    const auto parts = split(type, '+');
    core = parts.front();
    for (const auto part : std::span(parts).subspan(1)) variations.push_back(part.starts_with('$') ? 1 : 2);
    const std::size_t others = 1 + std::accumulate(variations.begin(), variations.end(), std::size_t{0});
    core_members = errors.members > others ? errors.members - others : 0;
  }

  std::string core;
  std::size_t core_members = 0;
  std::vector<std::size_t> variations;
};

double sigmas_of(double percent) {
  double low = 0;
  double high = 10;
  for (int halving = 0; halving < 50; ++halving)
    (100 * std::erf((low + high) / 2 / std::numbers::sqrt2) < percent ? low : high) = (low + high) / 2;
  return low;
}

}  // namespace

MemberErrors member_errors(const ResultData& central) {
  if (central.set) return central.set->member == 0 ? central.set->errors : MemberErrors{};
  if (eigenvectors_of(central) == 0) return {};
  return {2 * eigenvectors_of(central) + 1, "hessian", kOneSigma};
}

ResultData member_of(const ResultData& central, std::size_t number) {
  const std::size_t members = member_errors(central).members;
  if (members == 1 && number > 0)
    reject("there is no member {}: only a fit with free parameters, or a whole TMDlib set, has members",
           number);
  if (number >= members) reject("there is no member {}: the members are 0 to {}", number, members - 1);
  if (number == 0) return central;
  return central.set ? load_tmdlib_set({central.set->directory, number}) : hessian_member(central, number);
}

void check_band(const MemberErrors& errors, const std::string& name) {
  if (errors.members == 1)
    reject("{} has no band: only a fit with free parameters, or a TMDlib set with members, has one", name);
  const ErrorLayout layout(errors);
  const bool known = layout.core == "symmhessian" || layout.core == "envelope" ||
                     (layout.core == "hessian" && layout.core_members % 2 == 0) ||
                     (layout.core == "replicas" && layout.core_members > 1);
  if (!known || layout.core_members == 0 || !(errors.confidence.value_or(kOneSigma) < 100)) {
    reject(
        "the {} members of {} make no band with ErrorType '{}'; ccfm knows hessian, with pairs of members, "
        "symmhessian, replicas and envelope",
        errors.members, name, excerpt(errors.type));
  }
}

double band_of(const MemberErrors& errors, std::span<const double> values) {
  const ErrorLayout layout(errors);
  const double central = values.front();
  const std::span core = values.subspan(1, layout.core_members);
  const auto count = static_cast<double>(core.size());
  const double mean = std::accumulate(core.begin(), core.end(), 0.0) / count;
  double variance = 0;
  for (std::size_t i = 0; i < core.size(); ++i) {
    if (layout.core == "hessian" && i % 2 == 1) variance += std::pow((core[i] - core[i - 1]) / 2, 2);
    if (layout.core == "symmhessian") variance += std::pow(core[i] - central, 2);
    if (layout.core == "replicas") variance += std::pow(core[i] - mean, 2) / (count - 1);
    if (layout.core == "envelope") variance = std::max(variance, std::pow(core[i] - central, 2));
  }
  if (layout.core.ends_with("hessian") && errors.confidence > 0)
    variance /= std::pow(sigmas_of(*errors.confidence), 2);
  std::size_t next = 1 + core.size();
  for (const std::size_t members : layout.variations) {
    variance += std::pow(members == 1 ? values[next] - central : (values[next + 1] - values[next]) / 2, 2);
    next += members;
  }
  return std::sqrt(variance);
}

std::vector<Estimate> with_band(const ResultData& central, const std::string& name,
                                const std::function<std::vector<Estimate>(const ResultData&)>& compute) {
  const MemberErrors errors = member_errors(central);
  check_band(errors, name);
  std::vector<Estimate> estimates = compute(central);
  std::vector<std::vector<double>> values(estimates.size());
  for (std::size_t number = 0; number < errors.members; ++number) {
    const std::vector<Estimate> own = number == 0 ? estimates : compute(member_of(central, number));
    for (std::size_t i = 0; i < values.size(); ++i) values[i].push_back(own.at(i).value);
  }
  for (std::size_t i = 0; i < values.size(); ++i) estimates[i].error = band_of(errors, values[i]);
  return estimates;
}

}  // namespace ccfm
