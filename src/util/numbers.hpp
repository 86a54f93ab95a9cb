// Numbers as people and Fortran write them.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace ccfm {

/// A finite number, in C's or Fortran's spelling (1., .5, 2.2d0, 0.1-100).
std::optional<double> parse_number(std::string_view text);

/// Also what only Fortran's input takes: any exponent without its letter (2.5-3), or with a Q.
std::optional<double> parse_fortran_number(std::string_view text);

/// A whole number from 0 to 2^63 - 1, which may be written as 1e9 or 1_000.
std::optional<std::uint64_t> parse_count(std::string_view text);

}  // namespace ccfm
