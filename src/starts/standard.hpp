// form = "standard", which the library also folds kernels with.
#pragma once

#include <string>

#include "ccfm/types.hpp"

namespace ccfm {

/// xA0(x) = A1 x^(-A2) (1 - x)^A3 (1 - A4 x + A5 sqrt(x) + A6 x²), or 0 where that is negative.
double standard_form(const Parameters& a, double x);

/// `factor` times the same, followed by its derivatives by A1 ... A6, and a zero.
std::array<double, 8> standard_form_with_gradient(const Parameters& a, double factor, double x);

/// Why the parameters make no usable density. Empty if they do.
std::string standard_form_problem(const Parameters& a);

}  // namespace ccfm
