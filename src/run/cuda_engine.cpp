#include <mutex>

#include "kernels/cuda_launcher.hpp"
#include "run/batch_tasks.hpp"
#include "run/table_engine.hpp"
#include "util/fail.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

/// One launcher for each GPU, or for `cuda-host` one for each entry of the list of GPUs, and at least one.
class CudaEngine final : public TableEngine {
 public:
  using TableEngine::TableEngine;

  Effort run(const ChainRange& range, Tallies tallies) override {
    try {
      if (launchers_.empty()) make_launchers(tallies);
      return share_out(range, tallies);
    } catch (const Error&) {
      throw;
    } catch (const std::exception& error) {
      fail(ErrorKind::unavailable, "CUDA failed: {}", error.what());
    }
  }

 private:
  void make_launchers(Tallies tallies) {
    kernels::CudaSetup setup{model(tallies), [this](const void* array) { return store().bytes_at(array); },
                             tallies.size() * tallies.front()->shape().cells(), 0,
                             static_cast<int>(hardware().threads)};
    for (const int device : hardware().gpus.empty() ? std::vector{0} : hardware().gpus) {
      setup.device = device;
      launchers_.push_back(hardware().backend == BackendKind::cuda ? make_gpu_launcher(setup)
                                                                   : make_host_launcher(setup));
    }
  }

  Effort share_out(const ChainRange& range, Tallies tallies) {
    const std::uint64_t length = range.end - range.begin;
    const std::uint64_t longest = kernels::CudaLauncher::kMaxRange * range.shard.count;
    const std::uint64_t pieces = (length / (longest * launchers_.size()) + 1) * launchers_.size();
    const auto boundary = [&](std::uint64_t piece) {
      return range.begin + static_cast<std::uint64_t>(Int128{length} * piece / pieces);
    };
    std::mutex mutex;
    std::vector<Effort> efforts(launchers_.size());
    const auto sink = [&](std::uint32_t batch, std::span<Cell> cells) {
      const std::lock_guard lock(mutex);
      add_batch(tallies, batch, cells);
    };
    parallel_for(pieces, launchers_.size(), [&](std::size_t piece, std::size_t device) {
      const ChainRange part{range.seed, range.shard, boundary(piece), boundary(piece + 1)};
      const bool in_range = launchers_[device]->run(part, sink, efforts[device]) < kSafeTallySum;
      if (!in_range) fail_overflow();
    });
    Effort total;
    for (const Effort& effort : efforts) total += effort;
    total.fixed_seconds /= static_cast<double>(efforts.size());  // The devices overlap.
    return total;
  }

  std::vector<std::unique_ptr<kernels::CudaLauncher>> launchers_;
};

}  // namespace

std::unique_ptr<Engine> make_cuda_engine(const Settings& settings, const Cascade& cascade,
                                         const Hardware& hardware) {
  return std::make_unique<CudaEngine>(settings, cascade, hardware);
}

}  // namespace ccfm
