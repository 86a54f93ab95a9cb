#include "util/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <memory>
#include <random>
#include <system_error>
#include <utility>

#include "util/fail.hpp"

namespace ccfm {
namespace {

std::string last_error() { return std::generic_category().message(errno); }

/// While it lives, signals to this thread wait.
class SignalsHeld {
 public:
  SignalsHeld() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;
  ~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

 private:
  sigset_t before_{};
};

void check_size(std::uintmax_t size, std::size_t limit, const std::string& name) {
  if (size > limit) reject("{}: larger than the limit of {} MiB", name, limit / kMebibyte);
}

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }

/// Unpacks each gzip member in turn, and ignores what follows the last, as gzip does. zlib's own gzread
/// will not serve: in version 1.3.2 it can take truncated data for whole.
std::string gunzip(std::string_view packed, std::size_t limit, const std::string& name) {
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_streamp)> release(&stream, inflateEnd);
  std::string bytes;
  std::array<char, 65536> buffer{};
  for (;;) {
    const auto offered = static_cast<uInt>(std::min(packed.size(), kMebibyte));
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = buffer.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) reject("{}: the gzip data is truncated or corrupt", name);
    packed.remove_prefix(offered - stream.avail_in);
    const std::size_t count = buffer.size() - stream.avail_out;
    check_size(bytes.size() + count, limit, name);
    bytes.append(buffer.data(), count);
    if (status == Z_STREAM_END) {
      if (!is_gzip(packed)) return bytes;
      inflateReset(&stream);
    }
  }
}

}  // namespace

/// A new file beside its destination. It is removed unless it is committed.
class FileDraft {
 public:
  explicit FileDraft(const Path& destination) : shown_(destination.string()) {
    check_not_dash(destination);
    std::error_code ignored;
    // Writing through a symbolic link keeps the link.
    destination_ =
        std::filesystem::weakly_canonical(std::filesystem::absolute(destination, ignored), ignored);
    if (destination_.empty() || !destination.has_filename()) refuse("this is not a usable file name");
    struct stat old {};
    const bool exists = stat(destination_.c_str(), &old) == 0;
    if (exists && S_ISDIR(old.st_mode)) refuse("it is a directory");
    if (exists && !S_ISREG(old.st_mode)) refuse("it is not a regular file");
    if (exists && access(destination_.c_str(), W_OK) != 0) refuse(last_error());
    path_ = destination_;
    path_ += fmt::format(".{:08x}.part", std::random_device{}());
    descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0) refuse(errno == ENOENT ? "its directory does not exist" : last_error());
    if (exists) fchmod(descriptor_, old.st_mode & 0777);
  }
  FileDraft(const FileDraft&) = delete;
  FileDraft& operator=(const FileDraft&) = delete;
  ~FileDraft() {
    if (descriptor_ >= 0) close(descriptor_);
    unlink(path_.c_str());
  }

  void append(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) refuse(last_error());
      if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
    }
  }

  void finish() {
    if (fsync(descriptor_) != 0 || close(std::exchange(descriptor_, -1)) != 0) refuse(last_error());
  }

  void remove_old() const {
    if (unlink(destination_.c_str()) != 0 && errno != ENOENT) refuse(last_error());
  }

  /// It must be finished.
  void commit() const {
    if (rename(path_.c_str(), destination_.c_str()) != 0) refuse(last_error());
    const int directory = open(destination_.parent_path().c_str(), O_RDONLY | O_CLOEXEC);
    if (directory >= 0) {
      fsync(directory);
      close(directory);
    }
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    fail(ErrorKind::io, "cannot write {}: {}", shown_, cause);
  }

  std::string shown_;
  Path destination_;
  Path path_;
  int descriptor_ = -1;
};

std::string input_name(const Path& path) { return path == "-" ? "standard input" : path.string(); }

std::string read_file(const Path& path, std::size_t limit) {
  const std::string name = input_name(path);
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    fail(ErrorKind::io, "cannot read {}: it is a directory", name);
  if (std::filesystem::is_regular_file(path, ignored))
    check_size(std::filesystem::file_size(path, ignored), limit, name);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      path == "-" ? fdopen(dup(STDIN_FILENO), "rb") : std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) fail(ErrorKind::io, "cannot read {}: {}", name, last_error());

  std::string bytes;
  std::array<char, 65536> buffer{};
  while (std::feof(file.get()) == 0) {
    const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get());
    if (std::ferror(file.get()) != 0) fail(ErrorKind::io, "cannot read {}: {}", name, last_error());
    check_size(bytes.size() + count, limit, name);
    bytes.append(buffer.data(), count);
  }
  if (is_gzip(bytes)) return gunzip(bytes, limit, name);
  return bytes;
}

void check_not_dash(const Path& output) {
  if (output == "-") reject("the output cannot go to standard output ('-'); give it a name");
}

void check_writable(const Path& path) { FileDraft(path).append("probe"); }

void check_not_an_input(const Path& output, const std::vector<Path>& inputs) {
  std::error_code ignored;
  for (const Path& input : inputs) {
    if (std::filesystem::equivalent(input, output, ignored))
      reject("the output would replace the input {}; choose another name", input.string());
  }
}

void write_file(const Path& path, std::string_view bytes) {
  FileDraft draft(path);
  draft.append(bytes);
  draft.finish();
  draft.commit();
}

FileGroup::FileGroup(const Path& directory) {
  std::error_code error;
  made_ = std::filesystem::create_directory(directory, error);
  if (!error) directory_ = std::filesystem::canonical(directory, error);
  if (error) fail(ErrorKind::io, "cannot make the directory {}: {}", directory.string(), error.message());
}

FileGroup::~FileGroup() {
  drafts_.clear();
  if (made_) rmdir(directory_.c_str());  // It fails unless the directory is empty.
}

void FileGroup::add(const Path& path, std::string_view bytes) {
  FileDraft& draft = *drafts_.emplace_back(std::make_unique<FileDraft>(path));
  draft.append(bytes);
  draft.finish();
}

void FileGroup::commit(const std::vector<Path>& obsolete) {
  const SignalsHeld held;
  drafts_.back()->remove_old();
  for (const Path& path : obsolete) unlink(path.c_str());
  for (const auto& draft : drafts_) draft->commit();
}

}  // namespace ccfm
