#include <mutex>

#include "kernels/cuda_launcher.hpp"
#include "run/batch_tasks.hpp"
#include "run/table_engine.hpp"
#include "util/fail.hpp"
#include "util/files.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

/// One launcher for each GPU, or for `cuda-host` one for each entry of the list of GPUs, and at least one.
class CudaEngine final : public TableEngine {
 public:
  CudaEngine(const Cascade& cascade, const Hardware& hardware)
      : TableEngine(cascade, hardware),
        whole_run_(static_cast<double>(cascade.lines_of_run) / static_cast<double>(cascade.lines.size())),
        earlier_cascades_(static_cast<double>(cascade.earlier_lines) /
                          static_cast<double>(cascade.lines.size())) {}

  Effort work(const Tasks& tasks, Tallies tallies) override {
    if (launchers_.empty()) make_launchers(tallies);
    std::atomic<bool> failed = false;
    on_each_device([&](kernels::CudaLauncher& launcher) {
      try {
        for (std::optional<Task> task; !failed && (task = tasks.next(on_gpus()));) {
          launcher.feed(tasks.range.seed, task->batch, task->serials);
          check_range(launcher);
        }
      } catch (...) {
        failed = true;
        throw;
      }
    });
    return {};
  }

  void seal() override {
    std::mutex mutex;
    on_each_device([&](kernels::CudaLauncher& launcher) {
      const Effort effort = launcher.seal();
      check_range(launcher);
      const std::lock_guard lock(mutex);
      sealed_ += effort;
    });
  }

  void fetch() override {
    on_each_device([](kernels::CudaLauncher& launcher) { launcher.fetch(); });
  }

  Effort deliver(Tallies tallies) override {
    parallel_for(kBatches, hardware().threads, [&](std::size_t task, std::size_t /*thread*/) {
      const auto batch = static_cast<std::uint32_t>(task);
      for (const auto& launcher : launchers_) add_batch(tallies, batch, launcher->cells(batch));
    });
    return std::exchange(sealed_, {});
  }

  [[nodiscard]] double fill() const override {
    double sum = 0;
    for (const auto& launcher : launchers_) sum = std::max(sum, launcher->tally_sum());
    return sum / kSafeTallySum;
  }

 private:
  [[nodiscard]] bool on_gpus() const { return hardware().backend == BackendKind::cuda; }

  static void check_range(const kernels::CudaLauncher& launcher) {
    const bool in_range = launcher.tally_sum() < kSafeTallySum;
    if (!in_range) fail_overflow();
  }

  template <class Action>
  void guarded(int device, const Action& action) const {
    try {
      action();
    } catch (const Error&) {
      throw;
    } catch (const kernels::TooLittleMemory& memory) {
      if (!on_gpus()) throw std::bad_alloc();
      const double needed = static_cast<double>(memory.needed) / kMebibyte;
      fail(ErrorKind::unavailable,
           "GPU {} has too little memory: the run needs {:.0f} MB, and {:.0f} MB are free; use fewer bins or "
           "species, another GPU, or the back end cpu",
           device, std::ceil(whole_run_ * needed),
           static_cast<double>(memory.free) / kMebibyte + earlier_cascades_ * needed);
    } catch (const std::runtime_error& error) {
      throw DeviceFault(fmt::format("GPU {} failed: {}; {}", device, error.what(), kernels::cuda_versions()));
    }
  }

  template <class Action>
  void on_each_device(const Action& action) {
    parallel_for(launchers_.size(), launchers_.size(), [&](std::size_t i, std::size_t /*thread*/) {
      guarded(devices_[i], [&] { action(*launchers_[i]); });
    });
  }

  void make_launchers(Tallies tallies) {
    for (const int device : devices_) {
      const kernels::CudaSetup setup{model(tallies),
                                     [this](const void* array) { return store().bytes_at(array); },
                                     {device, static_cast<int>(hardware().threads)},
                                     hardware().launch_shape};
      guarded(device, [&] {
        launchers_.push_back(on_gpus() ? make_gpu_launcher(setup) : make_host_launcher(setup));
      });
    }
  }

  std::vector<int> devices_ = hardware().gpus.empty() ? std::vector{0} : hardware().gpus;
  std::vector<std::unique_ptr<kernels::CudaLauncher>> launchers_;
  Effort sealed_;

  // The memory of all cascades of the run, and of those that have theirs already, over that of this one.
  double whole_run_;
  double earlier_cascades_;
};

}  // namespace

std::unique_ptr<Engine> make_cuda_engine(const Cascade& cascade, const Hardware& hardware) {
  return std::make_unique<CudaEngine>(cascade, hardware);
}

}  // namespace ccfm
