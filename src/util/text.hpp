// Text as people type and save it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ccfm {

/// Turns the bytes of a text file into UTF-8 with "\n" line ends. Takes byte-order marks, UTF-16, UTF-32,
/// CRLF and CR. Bytes that are not UTF-8 are read as Latin-1. `name` is for messages.
std::string decode_text(std::string_view bytes, const std::string& name);

/// Replaces the typographic minus and no-break spaces, which come with numbers pasted from a document.
std::string plain_symbols(std::string_view text);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// The pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The pieces between runs of blanks.
std::vector<std::string_view> words(std::string_view text);

/// Removes the first line from `text` and returns it.
std::string_view take_line(std::string_view& text);

/// A finite number, in C's or Fortran's spelling (1., .5, 2.2d0, 0.1-100).
std::optional<double> parse_number(std::string_view text);

/// A whole number from 0 to 2^63 - 1, which may be written as 1e9 or 1_000.
std::optional<std::uint64_t> parse_count(std::string_view text);

/// A short, printable form of a user's text, for a message.
std::string excerpt(std::string_view text);

/// The candidate that `word` most resembles, if any is close.
std::optional<std::string> closest_word(std::string_view word, const std::vector<std::string>& candidates);

std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

}  // namespace ccfm
