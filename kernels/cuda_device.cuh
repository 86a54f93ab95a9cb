// Memory and launches on a GPU, or their stand-ins on Thrust's OpenMP system.
#pragma once

#include <cuda_runtime.h>

#include <cstring>
#include <memory>
#include <span>

#include "kernels/cuda_launcher.hpp"
#include "kernels/warp.cuh"

#ifndef __CUDACC__
#include <omp.h>
#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/omp/execution_policy.h>
#endif

namespace ccfm::kernels {

// The two copies of this file share a program.
#ifdef __CUDACC__
inline namespace on_gpu {

constexpr int kBlockSize = warp::kPerBlock * warp::kSize;
constexpr int kBlocksPerProcessor = 6;  // Without this, ptxas aims at fewer registers and spills.

template <class Work>
__global__ __launch_bounds__(kBlockSize, kBlocksPerProcessor) void kernel(const Work work) {
  work(blockIdx.x * blockDim.x + threadIdx.x);
}

inline void check(cudaError_t status) {
  if (status == cudaSuccess) return;
  static_cast<void>(cudaGetLastError());  // So that an error which does not stick is not met again.
  if (status == cudaErrorMemoryAllocation) throw std::bad_alloc();
  throw std::runtime_error(std::string(cudaGetErrorString(status)) + " (" + cudaGetErrorName(status) + ")");
}

/// Work that is done in order. It overlaps that of other queues.
class DeviceStream {
 public:
  // A turn takes a resident thread some microseconds, so a launch lasts milliseconds: far below a watchdog's
  // limit.
  static constexpr std::uint32_t kTurns = 2048;

  explicit DeviceStream(const DevicePlace& place) : device_(place.device) {
    activate();
    check(cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking));
  }
  DeviceStream(const DeviceStream&) = delete;
  DeviceStream& operator=(const DeviceStream&) = delete;
  ~DeviceStream() { static_cast<void>(cudaStreamDestroy(stream_)); }

  /// The calling thread's other calls need this.
  void activate() const { check(cudaSetDevice(device_)); }

  static void* allocate(std::size_t bytes) {
    void* memory = nullptr;
    check(cudaMalloc(&memory, bytes));
    return memory;
  }
  /// After a fault this fails too, which is of no more interest.
  static void release(void* memory) noexcept { static_cast<void>(cudaFree(memory)); }

  /// A copy overlaps with launches only if the host's memory is page-locked. Where the system refuses that,
  /// it still works. The memory is unlocked when the last copy of the returned pointer goes.
  static std::shared_ptr<void> lock_pages(void* memory, std::size_t bytes) {
    if (cudaHostRegister(memory, bytes, cudaHostRegisterDefault) == cudaSuccess)
      return {memory, [](void* locked) { static_cast<void>(cudaHostUnregister(locked)); }};
    static_cast<void>(cudaGetLastError());
    return {};
  }

  static std::size_t free_bytes() {
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total));
    return free;
  }

  void clear(void* to, std::size_t bytes) const { check(cudaMemsetAsync(to, 0, bytes, stream_)); }
  void upload(void* to, const void* from, std::size_t bytes) const {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice, stream_));
  }
  void download(void* to, const void* from, std::size_t bytes) const {
    check(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, stream_));
    wait();
  }
  void wait() const { check(cudaStreamSynchronize(stream_)); }

  /// As many as the device holds at once.
  template <class Work>
  [[nodiscard]] std::uint32_t resident_blocks() const {
    int processors = 0;
    int blocks = 0;
    check(cudaDeviceGetAttribute(&processors, cudaDevAttrMultiProcessorCount, device_));
    check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, kernel<Work>, kBlockSize, 0));
    return static_cast<std::uint32_t>(processors * blocks);
  }

  template <class Work>
  void launch(const Work& work, std::uint32_t blocks) const {
    kernel<<<blocks, kBlockSize, 0, stream_>>>(work);
    check(cudaGetLastError());
  }

 private:
  int device_;
  cudaStream_t stream_ = nullptr;
};

#else
inline namespace on_host {

constexpr int kBlockSize = 4;

class DeviceStream {
 public:
  static constexpr std::uint32_t kTurns = 8192;

  explicit DeviceStream(const DevicePlace& place) : threads_(place.host_threads) {}

  void activate() const { omp_set_num_threads(threads_); }
  static void* allocate(std::size_t bytes) { return ::operator new(bytes); }
  static void release(void* memory) noexcept { ::operator delete(memory); }
  static std::shared_ptr<void> lock_pages(void* /*memory*/, std::size_t /*bytes*/) { return {}; }
  static std::size_t free_bytes() { return 0; }  // Copies are not worth a second set of cells here.

  static void clear(void* to, std::size_t bytes) { std::memset(to, 0, bytes); }
  static void upload(void* to, const void* from, std::size_t bytes) { std::memcpy(to, from, bytes); }
  static void download(void* to, const void* from, std::size_t bytes) { std::memcpy(to, from, bytes); }
  static void wait() {}

  template <class Work>
  [[nodiscard]] std::uint32_t resident_blocks() const {
    return static_cast<std::uint32_t>(threads_);
  }

  template <class Work>
  static void launch(const Work& work, std::uint32_t blocks) {
    thrust::for_each_n(thrust::omp::par, thrust::counting_iterator<std::uint32_t>(0), blocks * kBlockSize,
                       work);
  }

 private:
  int threads_;
};

#endif

struct Release {
  void operator()(void* memory) const noexcept { DeviceStream::release(memory); }
};

template <class T>
using DeviceArray = std::unique_ptr<T, Release>;

template <class T>
DeviceArray<T> device_array(std::size_t size) {
  return DeviceArray<T>(static_cast<T*>(DeviceStream::allocate(size * sizeof(T))));
}

}  // inline namespace
}  // namespace ccfm::kernels
