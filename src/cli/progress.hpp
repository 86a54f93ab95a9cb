#pragma once

#include <string>

#include "ccfm/types.hpp"
#include "util/stopwatch.hpp"

namespace ccfm::cli {

/// Shows progress on standard error: a bar on a terminal, and otherwise plain lines, ever further apart.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay() { end_line(); }

  void show(const Progress& progress);

  /// Makes way for other output.
  void end_line();

 private:
  bool terminal_;
  bool open_line_ = false;
  Stopwatch watch_;
  double next_line_ = 0;
};

/// "42 s", "3 min 05 s" or "2 h 10 min".
std::string duration_text(double seconds);

}  // namespace ccfm::cli
