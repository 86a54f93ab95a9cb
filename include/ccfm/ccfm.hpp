// The C++ interface. Failures are thrown as ccfm::Error. docs/library.md is its guide.
#pragma once

#include "ccfm/config.hpp"
#include "ccfm/density.hpp"
#include "ccfm/dis.hpp"
#include "ccfm/drell_yan.hpp"
#include "ccfm/fit.hpp"
#include "ccfm/kernel.hpp"
#include "ccfm/result.hpp"

namespace ccfm {

/// Such as "1.0.0".
CCFM_API const char* version();

}  // namespace ccfm
