// The entry points of cuda_launcher.cu. nvcc compiles it for the GPU, and the C++ compiler compiles it again
// for Thrust's OpenMP system.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "kernels/model.hpp"
#include "kernels/random.hpp"
#include "settings/chains.hpp"

namespace ccfm::kernels {

/// Evolves the chains of one model on one device. Failures are thrown as standard exceptions.
class CudaLauncher {
 public:
  /// The most chains of its shard that one call of run may cover.
  static constexpr std::uint64_t kMaxRange = 1 << 25;

  /// Receives the cells of one batch, and may change them.
  using Sink = std::function<void(std::uint32_t batch, std::span<Cell> cells)>;

  virtual ~CudaLauncher() = default;

  /// Returns the sum of the amounts that went into the cells.
  virtual double run(const ChainRange& range, const Sink& sink, Effort& effort) = 0;

  /// cuRAND's Philox on this device, for checks.
  virtual Block<std::uint32_t> philox(const Block<std::uint32_t>& counter, std::uint64_t seed) = 0;
};

struct CudaSetup {
  Model model;
  std::function<std::size_t(const void*)> bytes_at;  ///< The size of the array behind a pointer of the model.
  std::size_t cells_per_batch = 0;
  int device = 0;        ///< On a GPU.
  int host_threads = 1;  ///< On the OpenMP system.
};

std::unique_ptr<CudaLauncher> make_gpu_launcher(const CudaSetup& setup);
std::unique_ptr<CudaLauncher> make_host_launcher(const CudaSetup& setup);

}  // namespace ccfm::kernels
