#pragma once

#include <string>
#include <string_view>

namespace ccfm {

std::string gzip(std::string_view bytes);

/// A zlib stream, made as fast as can be.
std::string deflate_quickly(std::string_view bytes);

}  // namespace ccfm
