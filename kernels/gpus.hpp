// The GPUs of this machine.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ccfm::kernels {

struct Gpu {
  int device;
  std::string name;
  std::string details{};  ///< Its architecture and size.
};

/// In place of what suits the device. No result depends on it, which `ccfm selftest` checks.
struct LaunchShape {
  std::optional<std::uint32_t> blocks, turns;
};

/// The GPUs that are new enough for the kernel. If there is none, `problem` says why. None is opened: that
/// takes memory on it, and in exclusive mode keeps every other process out.
std::vector<Gpu> list_gpus(std::string& problem);

/// Of the driver, and of the runtime in this build, as part of a message.
std::string cuda_versions();

// cuda_launcher.cu defines these two, since it has the kernel.

/// Opens a GPU, and loads the kernel. Returns why that failed, or nothing.
std::string open_gpu(int device);

/// 75 for sm_75.
int oldest_architecture();

}  // namespace ccfm::kernels
