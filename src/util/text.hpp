// Cutting up strings, and putting them into messages.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ccfm {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// The pieces between separators, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);

/// The pieces between runs of blanks.
std::vector<std::string_view> words(std::string_view text);

/// Removes the first line from `text` and returns it.
std::string_view take_line(std::string_view& text);

/// A short, printable form of a user's text, for a message.
std::string excerpt(std::string_view text);

/// The candidate that `word` most resembles, if any is close.
std::optional<std::string> closest_word(std::string_view word, const std::vector<std::string>& candidates);

std::string join(const std::vector<std::string>& items, std::string_view separator = ", ");

}  // namespace ccfm
