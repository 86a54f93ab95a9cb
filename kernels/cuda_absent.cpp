// Takes the place of cuda_launcher.cu in a build without the CUDA toolkit.
#include <stdexcept>

#include "kernels/cuda_launcher.hpp"
#include "kernels/gpus.hpp"

namespace ccfm::kernels {

constexpr const char* kAbsent = "this build was made without the CUDA toolkit, or for a machine with no GPU";

std::vector<Gpu> list_gpus(std::string& problem) {
  problem = kAbsent;
  return {};
}

std::string open_gpu(int /*device*/) { return kAbsent; }
std::string cuda_versions() { return kAbsent; }

void probe_gpu(int /*device*/, std::span<Probe> /*probes*/) { throw std::runtime_error(kAbsent); }
void probe_host(std::span<Probe> /*probes*/) { throw std::runtime_error(kAbsent); }

std::unique_ptr<CudaLauncher> make_gpu_launcher(const CudaSetup& /*setup*/) {
  throw std::runtime_error(kAbsent);
}
std::unique_ptr<CudaLauncher> make_host_launcher(const CudaSetup& /*setup*/) {
  throw std::runtime_error(kAbsent);
}

}  // namespace ccfm::kernels
