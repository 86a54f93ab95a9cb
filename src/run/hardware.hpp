// What a process runs on, and how that is chosen.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "kernels/gpus.hpp"
#include "settings/settings.hpp"

namespace ccfm {

struct Hardware {
  BackendKind backend = BackendKind::cpu;  ///< Never `automatic`.
  std::size_t threads = 1;
  std::vector<int> gpus;
  std::string simd;  ///< The name of a target.
  std::string description;

  /// Lower limits on the work and the stack of a history, so that checks can reach them.
  std::optional<std::uint32_t> work_limit, stack_limit;
  kernels::LaunchShape launch_shape;
};

/// A process's place among the ranks of its node.
struct NodeShare {
  std::size_t rank = 0;
  std::size_t ranks = 1;
};

struct HardwareRequest {
  BackendKind backend = BackendKind::automatic;
  std::size_t threads = 0;  ///< 0 for this process's share of the cores.
  std::vector<int> gpus;    ///< Empty for all usable ones.
  std::string simd;         ///< Empty for the fastest.
  NodeShare share;
};

constexpr std::size_t kMaxThreads = 1024;

/// Tests put GPUs of their own here.
struct GpuDriver {
  std::function<std::vector<kernels::Gpu>(std::string& problem)> list = kernels::list_gpus;
  std::function<std::string(int device)> open = kernels::open_gpu;
};

/// Resolves `auto` and the defaults. Throws if what is asked for is not there.
Hardware choose_hardware(const HardwareRequest& request, const GpuDriver& driver = {});

/// Deals the GPUs of a node out to its ranks. With more ranks than GPUs, they share evenly.
std::vector<int> gpus_of_rank(const std::vector<int>& gpus, const NodeShare& share);

}  // namespace ccfm
