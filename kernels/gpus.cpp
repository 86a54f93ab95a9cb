#include "kernels/gpus.hpp"

#include <cuda_runtime_api.h>
#include <fmt/format.h>

#include <fstream>

namespace ccfm::kernels {
namespace {

std::string version_text(int version) { return fmt::format("{}.{}", version / 1000, version % 1000 / 10); }

/// The newest CUDA that the driver knows, or 0 without one.
int driver_version() {
  int version = 0;
  return cudaDriverGetVersion(&version) == cudaSuccess ? version : 0;
}

std::string why_no_devices(cudaError_t status) {
  if (driver_version() == 0)
    return "there is no NVIDIA driver for this build's CUDA " + version_text(CUDART_VERSION);
  if (status != cudaErrorInsufficientDriver)
    return fmt::format("{}; {}", cudaGetErrorString(status), cuda_versions());
  return fmt::format("the NVIDIA driver is too old: {}; update it, or build with a CUDA toolkit that it runs",
                     cuda_versions());
}

}  // namespace

std::string cuda_versions() {
  std::string release;
  std::ifstream("/sys/module/nvidia/version") >> release;
  return fmt::format("the driver{} runs CUDA {}, and this build has the runtime of CUDA {}",
                     release.empty() ? "" : " " + release, version_text(driver_version()),
                     version_text(CUDART_VERSION));
}

std::vector<Gpu> list_gpus(std::string& problem) {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status != cudaSuccess) problem = why_no_devices(status);
  std::vector<Gpu> gpus;
  for (int device = 0; status == cudaSuccess && device < count; ++device) {
    cudaDeviceProp card{};
    const cudaError_t refusal = cudaGetDeviceProperties(&card, device);
    const int architecture = 10 * card.major + card.minor;
    if (refusal != cudaSuccess) {
      problem = cudaGetErrorString(refusal);
    } else if (architecture < oldest_architecture()) {
      problem =
          fmt::format("{} is sm_{}, and this build needs sm_{}; a build with CUDA 12 serves cards from sm_60",
                      card.name, architecture, oldest_architecture());
    } else {
      gpus.push_back({device, card.name,
                      fmt::format("sm_{}, {} multiprocessors, {} MB", architecture, card.multiProcessorCount,
                                  card.totalGlobalMem >> 20)});
    }
  }
  static_cast<void>(cudaGetLastError());  // Clears an error, which a later launch would be blamed for.
  return gpus;
}

}  // namespace ccfm::kernels
