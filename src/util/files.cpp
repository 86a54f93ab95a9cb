#include "util/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include <array>
#include <cerrno>
#include <csignal>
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
  const auto too_large = [&] { reject("{}: larger than the limit of {} MiB", name, limit / kMebibyte); };
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    fail(ErrorKind::io, "cannot read {}: it is a directory", name);
  if (std::filesystem::is_regular_file(path, ignored) && std::filesystem::file_size(path, ignored) > limit) {
    too_large();
  }
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(
      path == "-" ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path.c_str(), "rb"), gzclose);
  if (!file) fail(ErrorKind::io, "cannot read {}: {}", name, last_error());

  std::string bytes;
  std::array<char, 65536> buffer{};
  int count = 0;
  while ((count = gzread(file.get(), buffer.data(), buffer.size())) > 0) {
    if (bytes.size() + static_cast<std::size_t>(count) > limit) too_large();
    bytes.append(buffer.data(), static_cast<std::size_t>(count));
  }
  int status = Z_OK;
  gzerror(file.get(), &status);
  if (status == Z_ERRNO) fail(ErrorKind::io, "cannot read {}: {}", name, last_error());
  if (status != Z_OK) reject("{}: the gzip data is truncated or corrupt", name);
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
