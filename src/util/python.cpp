#include "util/python.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "util/build_info.hpp"
#include "util/fail.hpp"

namespace ccfm {
namespace {

constexpr int kPassedOn = 77;

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

File temporary_file(const std::string& content) {
  File file(std::tmpfile(), std::fclose);
  if (!file || std::fwrite(content.data(), 1, content.size(), file.get()) != content.size() ||
      std::fseek(file.get(), 0, SEEK_SET) != 0) {
    fail(ErrorKind::io, "cannot write a temporary file for Python");
  }
  return file;
}

/// Returns the exit status.
int spawn_python(std::string python, const std::string& body, const File& input, const File& output) {
  // With -c, Python would import from the current directory first.
  std::string script = std::string("import sys; sys.path = [entry for entry in sys.path if entry]\n") + body;
  std::string option = "-c";
  const std::array<char*, 4> arguments = {python.data(), option.data(), script.data(), nullptr};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
  pid_t child = 0;
  const int refusal = posix_spawnp(&child, python.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (refusal != 0) return kPassedOn;
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace

std::vector<std::string> python_candidates() {
  if (const char* chosen = std::getenv("CCFM_PYTHON")) return {chosen};
  std::vector<std::string> candidates = {"python3", "/usr/bin/python3"};
  const std::string own = std::string(kCheckoutDependencies) + "/venv/bin/python3";
  if (access(own.c_str(), X_OK) == 0) candidates.push_back(own);
  return candidates;
}

std::optional<std::string> run_python(const std::string& script, const std::string& input,
                                      const std::string& task, const std::vector<std::string>& candidates) {
  for (const auto& python : candidates) {
    const File output = temporary_file("");
    const int status = spawn_python(python, script, temporary_file(input), output);
    if (status == kPassedOn) continue;
    if (status != 0) fail(ErrorKind::unavailable, "{} failed to {} (exit status {})", python, task, status);
    std::fseek(output.get(), 0, SEEK_END);
    std::string bytes(static_cast<std::size_t>(std::ftell(output.get())), '\0');
    if (std::fseek(output.get(), 0, SEEK_SET) != 0 ||
        std::fread(bytes.data(), 1, bytes.size(), output.get()) != bytes.size())
      fail(ErrorKind::io, "cannot read back what {} wrote", python);
    return bytes;
  }
  return std::nullopt;
}

}  // namespace ccfm
