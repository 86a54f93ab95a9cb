// The GPUs of this machine. cuda_launcher.cu defines these, since it has the kernel that a GPU must load.
#pragma once

#include <string>
#include <vector>

namespace ccfm::kernels {

struct Gpu {
  int device;
  std::string name;
};

/// The GPUs that are new enough for the kernel. If there is none, `problem` says why. None is opened: that
/// takes memory on it, and in exclusive mode keeps every other process out.
std::vector<Gpu> list_gpus(std::string& problem);

/// Opens a GPU, and loads the kernel. Returns why that failed, or nothing.
std::string open_gpu(int device);

}  // namespace ccfm::kernels
