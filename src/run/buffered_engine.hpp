#pragma once

#include "run/engine.hpp"

namespace ccfm {

/// Buffers the sums of a CPU's engine. Beside ranks with GPUs, they must only count once those have
/// delivered theirs: a fault would otherwise leave gaps between the chains of a checkpoint.
class BufferedEngine final : public Engine {
 public:
  explicit BufferedEngine(std::unique_ptr<Engine> inner) : inner_(std::move(inner)) {}

  [[nodiscard]] std::vector<TallyUnits> suggested_units() const override { return inner_->suggested_units(); }

  Effort work(const Tasks& tasks, Tallies tallies) override {
    while (buffer_.size() < tallies.size())
      buffer_.emplace_back(tallies[buffer_.size()]->shape(), tallies[buffer_.size()]->units());
    std::vector<Tally*> own;
    own.reserve(buffer_.size());
    for (Tally& tally : buffer_) own.push_back(&tally);
    const Effort effort = inner_->work(tasks, own);
    effort_ += effort;
    return {0, 0, effort.fixed_seconds};
  }

  Effort deliver(Tallies tallies) override {
    for (std::size_t i = 0; i < buffer_.size(); ++i) tallies[i]->add(buffer_[i]);
    buffer_.clear();
    return std::exchange(effort_, {});
  }

 private:
  std::unique_ptr<Engine> inner_;
  std::vector<Tally> buffer_;
  Effort effort_;
};

}  // namespace ccfm
