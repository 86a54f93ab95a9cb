#include "util/encoding.hpp"

#include <iconv.h>

#include <cstdint>
#include <optional>

#include "util/fail.hpp"

namespace ccfm {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(2 * bytes.size(), '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv does not write to its input.
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  const bool converted = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<std::size_t>(-1);
  iconv_close(converter);
  if (!converted) return std::nullopt;
  text.resize(text.size() - out_left);
  return text;
}

/// The wide encoding that the first bytes show, or null.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  if (done > 0) text = result.append(text, done);
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
  const char* wide = wide_encoding(bytes);
  auto text = to_utf8(bytes, wide != nullptr ? wide : "UTF-8");
  if (!text && wide == nullptr) text = to_utf8(bytes, "LATIN1");
  if (!text || text->find('\0') != std::string::npos) reject("{}: this is not a text file", name);
  replace_all(*text, "\xEF\xBB\xBF", "");
  replace_all(*text, "\r\n", "\n");
  replace_all(*text, "\r", "\n");
  if (text->ends_with('\x1A')) text->pop_back();  // The end-of-file mark of DOS.
  return *std::move(text);
}

std::string plain_symbols(std::string_view text) {
  std::string result(text);
  replace_all(result, "\u2212", "-");
  replace_all(result, "\u00A0", " ");
  replace_all(result, "\u202F", " ");
  return result;
}

}  // namespace ccfm
