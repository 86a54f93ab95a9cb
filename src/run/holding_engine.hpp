#pragma once

#include "run/engine.hpp"

namespace ccfm {

/// Holds the sums of a CPU's engine back. Beside ranks with GPUs, they must only count once those have
/// delivered theirs: a fault would otherwise leave gaps between the chains of a checkpoint.
class HoldingEngine final : public Engine {
 public:
  explicit HoldingEngine(std::unique_ptr<Engine> inner) : inner_(std::move(inner)) {}

  [[nodiscard]] std::vector<TallyUnits> suggested_units() const override { return inner_->suggested_units(); }

  Effort work(const Tasks& tasks, Tallies tallies) override {
    while (held_.size() < tallies.size())
      held_.emplace_back(tallies[held_.size()]->shape(), tallies[held_.size()]->units());
    std::vector<Tally*> own;
    own.reserve(held_.size());
    for (Tally& tally : held_) own.push_back(&tally);
    const Effort effort = inner_->work(tasks, own);
    effort_ += effort;
    return {0, 0, effort.fixed_seconds};
  }

  Effort deliver(Tallies tallies) override {
    for (std::size_t i = 0; i < held_.size(); ++i) tallies[i]->add(held_[i]);
    held_.clear();
    return std::exchange(effort_, {});
  }

 private:
  std::unique_ptr<Engine> inner_;
  std::vector<Tally> held_;
  Effort effort_;
};

}  // namespace ccfm
