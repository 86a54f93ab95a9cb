#pragma once

#include <string>

#include "util/python.hpp"

namespace ccfm {

/// Runs render.py on `json` with the first Python that has matplotlib, and returns the image. It tries
/// $CCFM_PYTHON alone if that is set. No shell is involved, and the user's text travels only in the JSON.
std::string render(const std::string& json, const std::vector<std::string>& pythons = python_candidates());

}  // namespace ccfm
