#include <algorithm>

#include "kernels/cpu_launcher.hpp"
#include "run/batch_tasks.hpp"
#include "run/table_engine.hpp"

namespace ccfm {
namespace {

const kernels::SimdTarget& target_named(const std::string& name) {
  const auto targets = kernels::simd_targets();
  const auto named =
      std::find_if(targets.begin(), targets.end(), [&](const auto* target) { return target->name == name; });
  return named != targets.end() ? **named : *targets.front();
}

class CpuEngine final : public TableEngine {
 public:
  CpuEngine(const Cascade& cascade, const Hardware& hardware)
      : TableEngine(cascade, hardware),
        threads_(hardware.threads),
        launchers_(hardware.threads, kernels::CpuLauncher(target_named(hardware.simd))) {}

  Effort work(const Tasks& tasks, Tallies tallies) override {
    const kernels::Model& shared = model(tallies);
    return threads_.run(
        tasks, tallies,
        [&](std::size_t thread, std::uint32_t batch, const Serials& serials, Cell* cells, Effort& effort) {
          const bool in_range =
              launchers_[thread].run(shared, tasks.range.seed, batch, serials, cells, effort) < kSafeTallySum;
          if (!in_range) fail_overflow();
        });
  }

 private:
  BatchTasks<Cell> threads_;
  std::vector<kernels::CpuLauncher> launchers_;
};

}  // namespace

std::unique_ptr<Engine> make_cpu_engine(const Cascade& cascade, const Hardware& hardware) {
  return std::make_unique<CpuEngine>(cascade, hardware);
}

}  // namespace ccfm
