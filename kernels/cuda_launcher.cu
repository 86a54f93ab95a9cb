#include "kernels/cuda_launcher.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/cuda_device.cuh"
#include "kernels/cuda_thread.cuh"
#include "util/huge_pages.hpp"

namespace ccfm::kernels {

struct ProbeLaunch {
  Probe* probes;
  std::uint32_t size;

  CCFM_INLINE void operator()(std::uint32_t thread) const {
    if (thread >= size) return;
    Probe& probe = probes[thread];
    const float x = probe.argument;
    probe = {curand_philox(probe.philox, probe.seed), probe.seed, x, log(x), exp(-x), sqrt(x), 1.0F / x};
  }
};

namespace {

class Launcher final : public CudaLauncher {
 public:
  explicit Launcher(const CudaSetup& setup) : launches_(setup.place), copies_(setup.place) {
    const TallyGrid& grid = setup.model.grid;
    blocks_ = setup.shape.blocks.value_or(launches_.resident_blocks<ChainLaunch>());
    launch_.model = setup.model;
    launch_.threads = blocks_ * kBlockSize;
    launch_.turns = setup.shape.turns.value_or(DeviceStream::kTurns);
    launch_.cells.per_top_copy = setup.model.physics.species * grid.nk * (grid.np + 1);
    launch_.cells.first_top_copy = launch_.cells.per_top_copy * grid.nx;
    launch_.cells.per_batch = launch_.cells.first_top_copy + kTopCopies * launch_.cells.per_top_copy;
    const std::size_t free = DeviceStream::free_bytes();
    try {
      allocate(setup);
    } catch (const std::bad_alloc&) {
      throw TooLittleMemory{bytes_needed(setup), free};
    }
    fetched_ = large_vector<Cell>(all_cells());
    if (sealed_) lock_ = DeviceStream::lock_pages(fetched_.data(), all_cells() * sizeof(Cell));
  }

  void feed(std::uint64_t seed, std::uint32_t batch, Serials serials) override {
    constexpr std::uint64_t kMostSerials = 1 << 30;
    launches_.activate();
    launch_.seed = seed;
    launch_.batch = batch;
    launch_.serial_stride = serials.stride;
    for (std::uint64_t waited = 0; serials.count > 0 && tally_sum_ < kSafeTallySum;) {
      launch_.first_serial = serials.first;
      launch_.serials = static_cast<std::uint32_t>(std::min(serials.count, kMostSerials));
      const LaunchReport report = launch();
      const std::uint64_t taken = std::min(report.next_serial, launch_.serials);
      waited = taken > 0 ? 0 : waited + 1;
      if (waited > 0) check_waiting(report, waited);
      serials = {serials.first + taken * serials.stride, serials.count - taken, serials.stride};
    }
  }

  [[nodiscard]] double tally_sum() const override { return tally_sum_; }

  Effort seal() override {
    launches_.activate();
    launch_.serials = 0;
    for (std::uint64_t waited = 1; tally_sum_ < kSafeTallySum; ++waited) {
      const LaunchReport report = launch();
      if (report.busy_warps == 0) break;
      check_waiting(report, waited);
    }
    if (tally_sum_ >= kSafeTallySum) return {};
    tally_sum_ = 0;
    if (sealed_) {
      std::swap(cells_, sealed_);
      launch_.cells.first = cells_.get();
    } else {
      bring_home(cells_.get());
    }
    return std::exchange(effort_, {});
  }

  void fetch() override {
    if (sealed_) bring_home(sealed_.get());
  }

  std::span<Cell> cells(std::uint32_t batch) override {
    Cell* own = &fetched_[std::size_t{batch} * launch_.cells.per_batch];
    const std::uint32_t slices = launch_.model.grid.np + 1;
    const std::uint32_t nx = launch_.model.grid.nx;
    for (std::uint32_t i = 0; i < kTopCopies * launch_.cells.per_top_copy; ++i) {
      const std::uint32_t row = i % launch_.cells.per_top_copy / slices;
      Cell& top = own[(row * nx + nx - 1) * slices + i % slices];
      const Cell copy = std::exchange(own[launch_.cells.first_top_copy + i], {});
      top = {top.weight + copy.weight, top.moment + copy.moment};
    }
    return {own, launch_.cells.first_top_copy};
  }

 private:
  [[nodiscard]] std::size_t all_cells() const { return std::size_t{kBatches} * launch_.cells.per_batch; }
  [[nodiscard]] std::size_t all_stacks() const {
    return std::size_t{launch_.threads} * launch_.model.windows.stack_limit;
  }

  [[nodiscard]] std::size_t bytes_needed(CudaSetup setup) const {
    std::size_t bytes = all_cells() * sizeof(Cell) + all_stacks() * sizeof(StoredChain) +
                        launch_.threads * (sizeof(ThreadState) + sizeof(History));
    for_each_pointer(setup.model,
                     [&](const void* table) { bytes += table != nullptr ? setup.bytes_at(table) : 0; });
    return bytes;
  }

  void allocate(const CudaSetup& setup) {
    for_each_pointer(launch_.model, [&]<class T>(const T*& pointer) {
      if (pointer == nullptr) return;
      const std::size_t bytes = setup.bytes_at(pointer);
      void* copy = tables_.emplace_back(device_array<std::byte>(bytes)).get();
      launches_.upload(copy, pointer, bytes);
      pointer = static_cast<const T*>(copy);
    });
    launch_.report = (report_ = device_array<LaunchReport>(1)).get();
    launch_.states = (states_ = device_array<ThreadState>(launch_.threads)).get();
    launch_.pools = (pools_ = device_array<History>(launch_.threads)).get();
    launch_.stacks = (stacks_ = device_array<StoredChain>(all_stacks())).get();
    launch_.cells.first = (cells_ = device_array<Cell>(all_cells())).get();
    // A second set lets chains run while the first is copied. It must leave room for the run's other
    // cascades.
    if (DeviceStream::free_bytes() > 4 * bytes_needed(setup)) sealed_ = device_array<Cell>(all_cells());
    launches_.clear(launch_.states, launch_.threads * sizeof(ThreadState));
    for (Cell* set : {cells_.get(), sealed_.get()}) {
      if (set != nullptr) launches_.clear(set, all_cells() * sizeof(Cell));
    }
    launches_.wait();
  }

  LaunchReport launch() {
    LaunchReport report{};
    launches_.clear(launch_.report, sizeof report);
    launches_.launch(launch_, blocks_);
    launches_.download(&report, launch_.report, sizeof report);
    if (report.endless_steps > 0 || std::isnan(report.tally_sum))
      throw std::runtime_error("a chain does not end, or its weight is not a number; run ccfm selftest");
    tally_sum_ += report.tally_sum;
    effort_ += {static_cast<std::uint64_t>(report.steps), static_cast<std::uint64_t>(report.frozen_steps)};
    return report;
  }

  /// Throws if the device stands still, or if the chains that it holds should have ended in so many launches.
  void check_waiting(const LaunchReport& report, std::uint64_t launches) const {
    const std::uint64_t longest_history = std::uint64_t{launch_.model.windows.work_limit} + kMostFrozenSteps;
    constexpr std::uint64_t kHistories = 33;  // A thread's own, and the pool of its warp.
    if (report.steps == 0 || launches * launch_.turns > kHistories * longest_history)
      throw std::runtime_error("its launches make no progress; run ccfm selftest");
  }

  void bring_home(Cell* set) {
    copies_.activate();
    copies_.download(fetched_.data(), set, all_cells() * sizeof(Cell));
    copies_.clear(set, all_cells() * sizeof(Cell));
    copies_.wait();
  }

  DeviceStream launches_, copies_;
  std::uint32_t blocks_ = 0;
  ChainLaunch launch_{};
  double tally_sum_ = 0;
  Effort effort_;
  std::vector<DeviceArray<std::byte>> tables_;
  DeviceArray<LaunchReport> report_;
  DeviceArray<ThreadState> states_;
  DeviceArray<History> pools_;
  DeviceArray<StoredChain> stacks_;
  DeviceArray<Cell> cells_, sealed_;
  std::vector<Cell> fetched_;
  std::shared_ptr<void> lock_;  ///< Of those.
};

void run_probes(const DevicePlace& place, std::span<Probe> probes) {
  const DeviceStream queue(place);
  const auto size = static_cast<std::uint32_t>(probes.size());
  const auto copy = device_array<Probe>(size);
  queue.upload(copy.get(), probes.data(), probes.size_bytes());
  queue.launch(ProbeLaunch{copy.get(), size}, size / kBlockSize + 1);
  queue.download(probes.data(), copy.get(), probes.size_bytes());
}

}  // namespace

#ifdef __CUDACC__

std::unique_ptr<CudaLauncher> make_gpu_launcher(const CudaSetup& setup) {
  return std::make_unique<Launcher>(setup);
}
void probe_gpu(int device, std::span<Probe> probes) { run_probes({device, 1}, probes); }

int oldest_architecture() { return std::min({__CUDA_ARCH_LIST__}) / 10; }

std::string open_gpu(int device) {
  cudaFuncAttributes attributes{};
  cudaError_t status = cudaSetDevice(device);
  if (status == cudaSuccess) status = cudaFuncGetAttributes(&attributes, kernel<ChainLaunch>);
  static_cast<void>(cudaGetLastError());
  return status == cudaSuccess ? "" : cudaGetErrorString(status) + ("; " + cuda_versions());
}

#else

std::unique_ptr<CudaLauncher> make_host_launcher(const CudaSetup& setup) {
  return std::make_unique<Launcher>(setup);
}
void probe_host(std::span<Probe> probes) { run_probes({}, probes); }

#endif

}  // namespace ccfm::kernels
