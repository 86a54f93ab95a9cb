// The entry points of cuda_launcher.cu. nvcc compiles it for the GPU, and the C++ compiler compiles it again
// for Thrust's OpenMP system.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>

#include "kernels/gpus.hpp"
#include "kernels/model.hpp"
#include "kernels/random.hpp"
#include "settings/chains.hpp"

namespace ccfm::kernels {

/// Evolves the chains of one model on one device, where their sums stay until they are fetched. Faults are
/// thrown as std::runtime_error.
class CudaLauncher {
 public:
  virtual ~CudaLauncher() = default;

  /// Returns once all these chains have started, so the device does not run empty before the next call.
  virtual void feed(std::uint64_t seed, std::uint32_t batch, Serials serials) = 0;

  /// Of the amounts that have gone into the cells since the last seal. At kSafeTallySum the launcher stops.
  [[nodiscard]] virtual double tally_sum() const = 0;

  /// Runs all chains to their end, and sets their sums aside.
  virtual Effort seal() = 0;

  /// Copies what was set aside to the host. Another thread may feed meanwhile.
  virtual void fetch() = 0;

  /// The fetched cells of a batch. They may be changed.
  virtual std::span<Cell> cells(std::uint32_t batch) = 0;
};

struct DevicePlace {
  int device = 0;        ///< On a GPU.
  int host_threads = 1;  ///< On the OpenMP system.
};

struct CudaSetup {
  Model model;
  std::function<std::size_t(const void*)> bytes_at;  ///< The size of the array behind a pointer of the model.
  DevicePlace place;
  LaunchShape shape;
};

/// Thrown where a launcher does not fit on its device.
struct TooLittleMemory : std::exception {
  TooLittleMemory(std::size_t bytes_needed, std::size_t bytes_free)
      : needed(bytes_needed), free(bytes_free) {}
  std::size_t needed, free;
};

std::unique_ptr<CudaLauncher> make_gpu_launcher(const CudaSetup& setup);
std::unique_ptr<CudaLauncher> make_host_launcher(const CudaSetup& setup);

/// The functions under the step, as a device computes them. It replaces the counter, and fills in the last
/// four.
struct Probe {
  Block<std::uint32_t> philox;  ///< A counter.
  std::uint64_t seed;
  float argument;  ///< Above 0.
  float log, exp_of_minus, sqrt, inverse;
};

void probe_gpu(int device, std::span<Probe> probes);
void probe_host(std::span<Probe> probes);

}  // namespace ccfm::kernels
