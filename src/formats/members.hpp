// The members of a fit or of a TMDlib set, and the band that they stand for.
#pragma once

#include "results/tmd_set.hpp"

namespace ccfm {

/// Any other result has only itself.
MemberErrors member_errors(const ResultData& central);

/// Member 0 is the central one. Throws if there is no such member.
ResultData member_of(const ResultData& central, std::size_t number);

/// Throws unless the members make a band.
void check_band(const MemberErrors& errors, const std::string& name);

/// One standard deviation, from a quantity's value in each member. For an envelope it is the largest
/// departure.
double band_of(const MemberErrors& errors, std::span<const double> values);

/// The estimates that `compute` gives for `central`, with the band of its members as their errors.
std::vector<Estimate> with_band(const ResultData& central, const std::string& name,
                                const std::function<std::vector<Estimate>(const ResultData&)>& compute);

}  // namespace ccfm
