#include "cli/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>

namespace ccfm::cli {

std::string duration_text(double seconds) {
  const long long whole = std::llround(std::min(seconds, 1e12));
  if (seconds < 10) return fmt::format("{:.1f} s", seconds);
  if (whole < 120) return fmt::format("{} s", whole);
  if (whole < 7200) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
}

ProgressDisplay::ProgressDisplay() : terminal_(isatty(STDERR_FILENO) != 0) {}

void ProgressDisplay::show(const Progress& progress) {
  const bool done = progress.chains >= progress.target;
  const double share = done ? 1 : static_cast<double>(progress.chains) / static_cast<double>(progress.target);
  std::string text =
      fmt::format("{:3.0f}%  {:.3g} chains", std::floor(100 * share), static_cast<double>(progress.chains));
  if (progress.error > 0) text += fmt::format(", error {:.3g}", progress.error);
  text += fmt::format(", {} left", duration_text(progress.seconds_left));
  if (terminal_) {
    constexpr std::size_t kWidth = 20;
    text = fmt::format("\r[{:<{}}] {}\033[K", std::string(static_cast<std::size_t>(share * kWidth), '#'),
                       kWidth, text);
    open_line_ = true;
  } else {
    if (done || watch_.seconds() < next_line_) return;
    next_line_ = watch_.seconds() + std::clamp(watch_.seconds() / 2, 1.0, 300.0);
    text += '\n';
  }
  std::fputs(text.c_str(), stderr);
}

void ProgressDisplay::end_line() {
  if (open_line_) std::fputs("\n", stderr);
  open_line_ = false;
}

}  // namespace ccfm::cli
