#pragma once

#include "results/result.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// Adds up shards and independent seeds, one at a time. The outcome does not depend on their order.
class Merger {
 public:
  /// Throws, naming the inputs, if the physics or the grid differs, or if any chain is already there.
  void add(ResultData part, const std::string& name);

  /// Also reports missing and unfinished shards.
  ResultData finish(const Warn& warn, bool with_deviations);

 private:
  std::optional<ResultData> total_;
  bool pooled_ = false;
  std::vector<std::string> names_;  ///< For each stream of the total.
  std::vector<std::string> unfinished_;
};

}  // namespace ccfm
