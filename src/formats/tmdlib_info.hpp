// What a TMDlib set that ccfm writes says about itself.
#pragma once

#include "density/domain.hpp"
#include "results/tmd_set.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// The text of NAME.info.
std::string set_info_text(const ResultData& result, const SetNodes& nodes, const Domain& range,
                          const SetInfo& info, const MemberErrors& errors);

/// The four lines before the rows of a member. They are those of a text grid, as xFitter writes them.
std::string set_header_lines(const ResultData& result);

/// Warns of a name under which TMDlib would not find the set.
void check_set_name(const std::string& name, const Warn& warn);

}  // namespace ccfm
