#include "util/numbers.hpp"

#include <charconv>
#include <cmath>
#include <string>

namespace ccfm {
namespace {

template <class T>
std::optional<T> parse_whole_text(std::string_view text) {
  T value{};
  const auto [end, status] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (end != text.data() + text.size()) return std::nullopt;
  const bool tiny = text.find("e-") != std::string::npos || text.find("E-") != std::string::npos;
  if (status == std::errc::result_out_of_range && tiny) return T{};
  if (status != std::errc()) return std::nullopt;
  return value;
}

}  // namespace

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  auto value = parse_whole_text<double>(text);
  if (!value) {
    std::string spelled(text);
    const auto mark = spelled.find_first_of("dD");
    const auto sign = spelled.find_last_of("+-");
    if (mark != std::string::npos) {
      spelled[mark] = 'e';
    } else if (sign != std::string::npos && sign + 4 == spelled.size() && spelled.find('.') < sign) {
      spelled.insert(sign, "e");  // Fortran drops the letter from an exponent of three digits.
    }
    value = parse_whole_text<double>(spelled);
  }
  return value && std::isfinite(*value) ? value : std::nullopt;
}

std::optional<double> parse_fortran_number(std::string_view text) {
  if (const auto value = parse_number(text)) return value;
  std::string spelled(text);
  const auto mark = spelled.find_first_of("qQ");
  const auto sign = spelled.find_last_of("+-");
  if (mark != std::string::npos) {
    spelled[mark] = 'e';
  } else if (sign != std::string::npos && spelled.find('.') < sign) {
    spelled.insert(sign, "e");
  }
  return parse_number(spelled);
}

std::optional<std::uint64_t> parse_count(std::string_view text) {
  std::string digits(text);
  std::erase(digits, '_');
  if (const auto exact = parse_whole_text<std::int64_t>(digits); exact && *exact >= 0) return *exact;
  const auto value = parse_number(digits);
  if (!value || *value < 0 || *value > 0x1p53 || *value != std::floor(*value)) return std::nullopt;
  return static_cast<std::uint64_t>(*value);
}

}  // namespace ccfm
