#include "run/hardware.hpp"

#include <map>
#include <thread>

#include "kernels/cpu_launcher.hpp"
#include "settings/names.hpp"
#include "util/build_info.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

/// The cores that this process may use, but no more than its share of the node.
std::size_t default_threads(const NodeShare& share) {
  return std::clamp<std::size_t>(std::thread::hardware_concurrency() / share.ranks, 1, usable_cores());
}

std::string choose_simd(const std::string& wanted) {
  Names available;
  for (const auto* target : kernels::simd_targets()) available.emplace_back(target->name);
  if (available.empty())
    fail(ErrorKind::unavailable,
         "this build was made for another processor alone; build again with: cmake --preset full");
  if (wanted.empty()) return available.front();
  if (std::find(available.begin(), available.end(), wanted) == available.end()) {
    fail(ErrorKind::unavailable,
         "this processor cannot run the SIMD target '{}', or this build lacks it; there is: {}",
         excerpt(wanted), join(available));
  }
  return wanted;
}

/// Opens this process's share of the GPUs. If none of them works, `problem` says why.
std::optional<Hardware> on_gpus(const HardwareRequest& request, const GpuDriver& driver,
                                std::string& problem) {
  std::map<int, std::string> label;
  std::vector<int> devices;
  Names listed;
  for (const auto& gpu : driver.list(problem)) {
    label[gpu.device] = fmt::format("GPU {}: {}", gpu.device, gpu.name);
    devices.push_back(gpu.device);
    listed.push_back(label[gpu.device]);
  }
  if (devices.empty()) return std::nullopt;
  for (const int device : request.gpus) {
    if (!label.contains(device))
      fail(ErrorKind::unavailable, "GPU {} is not usable; these are: {}", device, join(listed, "; "));
  }
  Hardware hardware;
  hardware.backend = BackendKind::cuda;
  hardware.threads = request.threads > 0 ? request.threads : default_threads(request.share);
  Names remarks;
  for (const int device : gpus_of_rank(request.gpus.empty() ? devices : request.gpus, request.share)) {
    const std::string refusal = driver.open(device);
    remarks.push_back(refusal.empty() ? label[device]
                                      : fmt::format("GPU {} cannot be opened: {}", device, refusal));
    if (!refusal.empty() && !request.gpus.empty()) fail(ErrorKind::unavailable, "{}", remarks.back());
    if (refusal.empty()) hardware.gpus.push_back(device);
  }
  problem = join(remarks, "; ");
  hardware.description = fmt::format("cuda ({})", problem);
  return hardware.gpus.empty() ? std::nullopt : std::optional(hardware);
}

}  // namespace

std::vector<int> gpus_of_rank(const std::vector<int>& gpus, const NodeShare& share) {
  std::vector<int> own;
  for (std::size_t i = share.rank % gpus.size(); i < gpus.size(); i += share.ranks) own.push_back(gpus[i]);
  return own;
}

Hardware choose_hardware(const HardwareRequest& request, const GpuDriver& driver) {
  if (request.threads > kMaxThreads)
    reject("{} threads are too many; the limit is {}", request.threads, kMaxThreads);
  const bool automatic = request.backend == BackendKind::automatic;
  std::string no_gpu;
  if (automatic || request.backend == BackendKind::cuda) {
    if (auto hardware = on_gpus(request, driver, no_gpu)) return *std::move(hardware);
    if (!automatic || !request.gpus.empty()) {
      fail(ErrorKind::unavailable,
           "the cuda back end needs a usable GPU, and there is none: {}. Use the back end cpu or auto",
           no_gpu);
    }
  }
  if (request.backend == BackendKind::cuda_host && !kBuiltWithCuda) {
    fail(ErrorKind::unavailable,
         "the cuda-host back end is not in this build, which was made without the CUDA toolkit");
  }
  Hardware hardware;
  hardware.backend = automatic ? BackendKind::cpu : request.backend;
  hardware.threads = request.threads > 0 ? request.threads : default_threads(request.share);
  hardware.simd = choose_simd(request.simd);
  hardware.description =
      fmt::format("{} ({}{} thread{}{})", name_of(hardware.backend),
                  hardware.backend == BackendKind::cpu ? hardware.simd + ", " : "", hardware.threads,
                  hardware.threads == 1 ? "" : "s", automatic ? "; no usable GPU: " + no_gpu : "");
  return hardware;
}

}  // namespace ccfm
