#pragma once

#include "tables/adjoint.hpp"
#include "tables/store.hpp"

namespace ccfm {

/// Tabulates the starting x and kt, with proposals that follow the adjoint solution's importance.
kernels::Source tabulate_source(const Cascade& cascade, const AdjointSolution& adjoint, TableStore& store);

}  // namespace ccfm
