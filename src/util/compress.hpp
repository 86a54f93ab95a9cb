#pragma once

#include <span>
#include <string>
#include <string_view>

namespace ccfm {

std::string gzip(std::string_view bytes);

/// A zlib stream, made as fast as can be.
std::string deflate_quickly(std::string_view bytes);

/// Unpacks a zlib stream. Returns false unless it is sound, and just fills `bytes`.
bool inflate_exactly(std::string_view packed, std::span<unsigned char> bytes);

}  // namespace ccfm
