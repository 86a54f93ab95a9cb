// Whole-file input and output.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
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

class FileDraft;

/// Files in one directory that replace their old versions together. Until `commit`, nothing old is touched.
class FileGroup {
 public:
  /// Makes the directory if it is not there, and removes it again if nothing is committed.
  explicit FileGroup(const Path& directory);
  FileGroup(const FileGroup&) = delete;
  FileGroup& operator=(const FileGroup&) = delete;
  ~FileGroup();

  /// Absolute, and without links.
  [[nodiscard]] const Path& directory() const { return directory_; }

  /// Puts the bytes on disk, beside `path`.
  void add(const Path& path, std::string_view bytes);

  /// Also removes the files of `obsolete` that are there. The file that was added last is the one by which
  /// readers find the others. Its old version goes first and its new one comes last, so that a crash in
  /// between leaves no mixture that could be read.
  void commit(const std::vector<Path>& obsolete);

 private:
  Path directory_;
  bool made_ = false;
  std::vector<std::unique_ptr<FileDraft>> drafts_;
};

}  // namespace ccfm
