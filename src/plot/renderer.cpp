#include "plot/renderer.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <memory>

#include "plot/render_script.hpp"
#include "util/fail.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

constexpr int kNoMatplotlib = 77;

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

File temporary_file(const std::string& content) {
  File file(std::tmpfile(), std::fclose);
  if (!file || std::fwrite(content.data(), 1, content.size(), file.get()) != content.size() ||
      std::fseek(file.get(), 0, SEEK_SET) != 0) {
    fail(ErrorKind::io, "cannot write a temporary file for the plot");
  }
  return file;
}

/// Returns the exit status.
int run_python(std::string python, const File& input, const File& output) {
  // With -c, Python would import from the current directory first.
  std::string script =
      std::string("import sys; sys.path = [entry for entry in sys.path if entry]\n") + kRenderScript;
  std::string option = "-c";
  const std::array<char*, 4> arguments = {python.data(), option.data(), script.data(), nullptr};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
  pid_t child = 0;
  const int refusal = posix_spawnp(&child, python.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (refusal != 0) return kNoMatplotlib;
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace

std::string render(const std::string& json) {
  std::vector<std::string> pythons = {"python3", "/usr/bin/python3"};
  if (const char* chosen = std::getenv("CCFM_PYTHON")) pythons = {chosen};
  for (const auto& python : pythons) {
    const File output = temporary_file("");
    const int status = run_python(python, temporary_file(json), output);
    if (status == kNoMatplotlib) continue;
    if (status != 0)
      fail(ErrorKind::unavailable, "{} failed to draw the plot (exit status {})", python, status);
    std::fseek(output.get(), 0, SEEK_END);
    std::string image(static_cast<std::size_t>(std::ftell(output.get())), '\0');
    if (std::fseek(output.get(), 0, SEEK_SET) != 0 ||
        std::fread(image.data(), 1, image.size(), output.get()) != image.size())
      fail(ErrorKind::io, "cannot read the plot back");
    return image;
  }
  fail(ErrorKind::unavailable,
       "plots need Python 3 with matplotlib, and none was found (tried {}); install matplotlib, or set "
       "CCFM_PYTHON",
       join(pythons));
}

}  // namespace ccfm
