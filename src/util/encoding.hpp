// Text as editors and spreadsheets save it.
#pragma once

#include <string>
#include <string_view>

namespace ccfm {

/// Turns the bytes of a text file into UTF-8 with "\n" line ends. Takes byte-order marks, UTF-16, UTF-32,
/// CRLF and CR. Bytes that are not UTF-8 are read as Latin-1. `name` is for messages.
std::string decode_text(std::string_view bytes, const std::string& name);

/// Replaces the typographic minus and no-break spaces, which come with numbers pasted from a document.
std::string plain_symbols(std::string_view text);

}  // namespace ccfm
