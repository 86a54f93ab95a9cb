#include <thrust/copy.h>
#include <thrust/device_vector.h>
#include <thrust/execution_policy.h>
#include <thrust/fill.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/transform_reduce.h>

#include <algorithm>
#include <deque>
#include <stdexcept>

#include "kernels/cuda_launcher.hpp"
#include "kernels/cuda_thread.cuh"
#include "kernels/gpus.hpp"
#include "util/stopwatch.hpp"

#ifndef __CUDACC__
#include <omp.h>

// The build wraps this copy of Thrust in a namespace, so that the two copies can share a program.
namespace thrust = ccfm_on_host::thrust;
#endif

namespace ccfm::kernels {

#ifdef __CUDACC__

constexpr int kBlockSize = 128;
constexpr int kBlocksPerProcessor = 6;  // Without this, ptxas aims at 56 registers and spills.

__global__ __launch_bounds__(kBlockSize, kBlocksPerProcessor) void chain_kernel(
    const __grid_constant__ ChainLaunch launch) {
  launch(blockIdx.x * blockDim.x + threadIdx.x);
}

namespace {

// A turn takes a resident thread some microseconds, so a launch lasts milliseconds: far below a watchdog's
// limit.
constexpr std::uint32_t kTurnsPerLaunch = 512;

void check(cudaError_t status) {
  if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
}

void activate(const CudaSetup& setup) { check(cudaSetDevice(setup.device)); }

/// As many threads as the device holds at once.
std::uint32_t resident_threads(const CudaSetup& setup) {
  int processors = 0;
  int blocks = 0;
  check(cudaDeviceGetAttribute(&processors, cudaDevAttrMultiProcessorCount, setup.device));
  check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, chain_kernel, kBlockSize, 0));
  return static_cast<std::uint32_t>(processors * blocks * kBlockSize);
}

void launch_threads(const ChainLaunch& launch) {
  chain_kernel<<<launch.threads / kBlockSize, kBlockSize>>>(launch);
  check(cudaGetLastError());
}

#else

namespace {

constexpr std::uint32_t kTurnsPerLaunch = 8192;

void activate(const CudaSetup& setup) { omp_set_num_threads(setup.host_threads); }

std::uint32_t resident_threads(const CudaSetup& setup) {
  return 4 * static_cast<std::uint32_t>(setup.host_threads);
}

void launch_threads(const ChainLaunch& launch) {
  thrust::for_each_n(thrust::device, thrust::counting_iterator<std::uint32_t>(0), launch.threads, launch);
}

#endif

struct Summary {
  std::uint64_t busy = 0, steps = 0, frozen_steps = 0;
  float tally_sum = 0;
};

struct Summarise {
  CCFM_INLINE Summary operator()(const ThreadState& state) const {
    return {1U - state.finished, state.steps, state.frozen_steps, state.tally_sum};
  }
};

struct Add {
  CCFM_INLINE Summary operator()(const Summary& a, const Summary& b) const {
    return {a.busy + b.busy, a.steps + b.steps, a.frozen_steps + b.frozen_steps, a.tally_sum + b.tally_sum};
  }
};

struct OnePhilox {
  std::uint64_t seed;
  CCFM_INLINE void operator()(Block<std::uint32_t>& block) const { block = curand_philox(block, seed); }
};

template <class T>
T* raw(thrust::device_vector<T>& vector) {
  return thrust::raw_pointer_cast(vector.data());
}

class Launcher final : public CudaLauncher {
 public:
  explicit Launcher(CudaSetup setup) : setup_(std::move(setup)), copy_(setup_.cells_per_batch) {
    launch_.model = setup_.model;
    for_each_pointer(launch_.model, [&]<class T>(const T*& pointer) {
      if (pointer == nullptr) return;
      const auto* bytes = reinterpret_cast<const unsigned char*>(pointer);
      pointer = reinterpret_cast<const T*>(raw(tables_.emplace_back(bytes, bytes + setup_.bytes_at(bytes))));
    });
    launch_.threads = resident_threads(setup_);
    launch_.turns = kTurnsPerLaunch;
    launch_.cells_per_batch = static_cast<std::uint32_t>(setup_.cells_per_batch);
    ticket_.resize(1);
    states_.resize(launch_.threads);
    stacks_.resize(std::size_t{launch_.threads} * launch_.model.windows.stack_limit);
    cells_.resize(kBatches * setup_.cells_per_batch);
    launch_.next_ticket = raw(ticket_);
    launch_.states = raw(states_);
    launch_.stacks = raw(stacks_);
    launch_.cells = raw(cells_);
  }

  double run(const ChainRange& range, const Sink& sink, Effort& effort) override {
    activate(setup_);
    const Stopwatch watch;
    prepare(range);
    const Stopwatch chain_watch;
    Summary summary;
    do {
      launch_threads(launch_);
      summary = thrust::transform_reduce(states_.begin(), states_.end(), Summarise{}, Summary{}, Add{});
    } while (summary.busy > 0);
    const double chain_seconds = chain_watch.seconds();
    if (summary.tally_sum < kSafeTallySum) collect(sink);
    effort += {summary.steps, summary.frozen_steps, watch.seconds() - chain_seconds};
    return summary.tally_sum;
  }

  Block<std::uint32_t> philox(const Block<std::uint32_t>& counter, std::uint64_t seed) override {
    activate(setup_);
    thrust::device_vector<Block<std::uint32_t>> block(1, counter);
    thrust::for_each(block.begin(), block.end(), OnePhilox{seed});
    return block[0];
  }

 private:
  void prepare(const ChainRange& range) {
    const Rows first = range.rows(0);
    launch_.seed = range.seed;
    launch_.first_chain = range.begin;
    launch_.end_chain = range.end;
    // The last batch starts earliest, and the first ends last.
    launch_.first_row = range.rows(kBatches - 1).first;
    launch_.row_stride = first.stride;
    launch_.rows = static_cast<std::uint32_t>(first.count + 1);
    ticket_[0] = 0;
    thrust::fill(states_.begin(), states_.end(), ThreadState{});
    thrust::fill(cells_.begin(), cells_.end(), Cell{});
  }

  void collect(const Sink& sink) {
    const auto size = static_cast<std::ptrdiff_t>(copy_.size());
    for (std::uint32_t batch = 0; batch < kBatches; ++batch) {
      thrust::copy_n(cells_.begin() + batch * size, size, copy_.begin());
      sink(batch, copy_);
    }
  }

  CudaSetup setup_;
  ChainLaunch launch_{};
  std::vector<Cell> copy_;
  std::deque<thrust::device_vector<unsigned char>> tables_;
  thrust::device_vector<std::uint32_t> ticket_;
  thrust::device_vector<ThreadState> states_;
  thrust::device_vector<Chain<float>> stacks_;
  thrust::device_vector<Cell> cells_;
};

std::unique_ptr<CudaLauncher> make_launcher(const CudaSetup& setup) {
  activate(setup);
  return std::make_unique<Launcher>(setup);
}

}  // namespace

#ifdef __CUDACC__

std::unique_ptr<CudaLauncher> make_gpu_launcher(const CudaSetup& setup) { return make_launcher(setup); }

std::vector<Gpu> list_gpus(std::string& problem) {
  constexpr int kOldest = std::min({__CUDA_ARCH_LIST__});  // 750 for sm_75.
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  problem = status == cudaErrorInsufficientDriver ? "the NVIDIA driver is missing or too old"
                                                  : cudaGetErrorString(status);
  std::vector<Gpu> gpus;
  for (int device = 0; status == cudaSuccess && device < count; ++device) {
    cudaDeviceProp properties{};
    if (const cudaError_t refusal = cudaGetDeviceProperties(&properties, device); refusal != cudaSuccess) {
      problem = cudaGetErrorString(refusal);
    } else if (100 * properties.major + 10 * properties.minor < kOldest) {
      problem = std::string(properties.name) + " is older than sm_" + std::to_string(kOldest / 10);
    } else {
      gpus.push_back({device, properties.name});
    }
  }
  static_cast<void>(cudaGetLastError());  // Clears an error, which Thrust would otherwise report later.
  return gpus;
}

std::string open_gpu(int device) {
  cudaFuncAttributes attributes{};
  cudaError_t status = cudaSetDevice(device);
  if (status == cudaSuccess) status = cudaFuncGetAttributes(&attributes, chain_kernel);
  static_cast<void>(cudaGetLastError());
  return status == cudaSuccess ? "" : cudaGetErrorString(status);
}

#else

std::unique_ptr<CudaLauncher> make_host_launcher(const CudaSetup& setup) { return make_launcher(setup); }

#endif

}  // namespace ccfm::kernels
