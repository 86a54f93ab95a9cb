// Whole-file input and output.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace ccfm {

using Path = std::filesystem::path;

constexpr std::size_t kMebibyte = std::size_t{1} << 20;

/// The bytes of a file, or of standard input for "-". A gzipped file is unpacked. More than `limit` bytes
/// are refused.
std::string read_file(const Path& path, std::size_t limit);

/// The name of an input in messages.
std::string input_name(const Path& path);

/// "-" stands for standard input, and is refused as an output.
void check_not_dash(const Path& output);

/// Throws unless write_file could make `path`. Leaves nothing behind.
void check_writable(const Path& path);

/// Throws if writing `output` would replace one of `inputs`.
void check_not_an_input(const Path& output, const std::vector<Path>& inputs);

/// Replaces `path` in one step, once all the bytes are on disk: a crash or a full disk leaves the old file.
void write_file(const Path& path, std::string_view bytes);

}  // namespace ccfm
