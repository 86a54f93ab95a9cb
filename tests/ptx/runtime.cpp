// The CUDA runtime's interface, on interpreted devices. A program that is linked with this runs nvcc's real
// PTX. README.md lists the variables that shape the devices and inject faults.
#include <cuda_runtime_api.h>

#include <cstring>
#include <deque>
#include <fstream>
#include <list>
#include <mutex>
#include <optional>
#include <sstream>
#include <utility>

#include "machine.hpp"

/// Its work is put off until something waits for it, so that a missing wait shows.
struct CUstream_st {
  int device;
  std::deque<std::function<void()>> queued;
};

namespace ptx {
namespace {

double setting(const std::string& name, double usual) {
  const char* text = std::getenv(("CCFM_PTX_" + name).c_str());
  return text != nullptr ? std::stod(text) : usual;
}

int whole_setting(const std::string& name, int usual) { return static_cast<int>(setting(name, usual)); }
std::size_t capacity() { return static_cast<std::size_t>(setting("MEGABYTES", 8192) * (1 << 20)); }
std::uint64_t address_of(const void* pointer) { return reinterpret_cast<std::uintptr_t>(pointer); }

struct Device {
  explicit Device(int index) : memory(index), streams{{index, {}}} {}

  Memory memory;
  std::list<CUstream_st> streams;  ///< The first is the default one.
  cudaError_t stuck = cudaSuccess;
  int launches = 0, large_copies = 0;  ///< Of the chain kernel, and to the host.
  Counts chain_counts, other_counts;
  std::mutex mutex;

  void finish(CUstream_st& stream) {
    for (const auto& work : std::exchange(stream.queued, {})) {
      if (stuck == cudaSuccess) work();
    }
  }
};

struct Machine {
  std::deque<Device> devices;
  std::map<const void*, std::string> names;
  std::map<std::string, Kernel> kernels;
  std::mutex mutex;

  Machine() {
    for (int i = 0; i < whole_setting("GPUS", 1); ++i)
      devices.emplace_back(i).chain_counts.detailed = whole_setting("COUNTS", 0) != 0;
  }
  ~Machine() {
    for (const Device& device : devices) {
      const Counts& counts = device.chain_counts;
      std::uint64_t busiest = 0;
      for (const auto& [address, count] : counts.atomics_at) busiest = std::max(busiest, count);
      if (!counts.detailed) continue;
      std::fprintf(
          stderr,
          "counts: launches=%d large_copies=%d warp_instructions=%lu lane_instructions=%lu atomics=%lu "
          "awaited_atomics=%lu busiest_address=%lu bytes_left=%zu\n",
          device.launches, device.large_copies, counts.warp_instructions, counts.lane_instructions,
          counts.atomics, counts.awaited_atomics, busiest, device.memory.used());
    }
  }

  const Kernel& kernel(const std::string& name) {
    const std::lock_guard lock(mutex);
    if (!kernels.contains(name)) {
      const char* path = std::getenv("CCFM_PTX_FILE");
      std::stringstream text;
      text << std::ifstream(path != nullptr ? path : CCFM_PTX_FILE).rdbuf();
      kernels[name] = parse_kernel(text.str(), name);
    }
    return kernels.at(name);
  }
};

Machine& machine() {
  static Machine one;
  return one;
}

struct Configuration {
  dim3 grid, block;
  std::size_t shared;
  cudaStream_t stream;
};

thread_local int current = 0;
thread_local cudaError_t last_error = cudaSuccess;
thread_local std::optional<Configuration> configuration;

cudaError_t noted(cudaError_t status) { return status == cudaSuccess ? status : last_error = status; }

cudaError_t driver_status() {
  if (whole_setting("DRIVER", CUDART_VERSION) / 1000 < CUDART_VERSION / 1000)
    return noted(cudaErrorInsufficientDriver);
  return noted(machine().devices.empty() ? cudaErrorNoDevice : cudaSuccess);
}

/// Calls action(device, stream) for the current device, unless that has failed.
template <class Action>
cudaError_t on_device(cudaStream_t stream, const Action& action) {
  if (const cudaError_t status = driver_status(); status != cudaSuccess) return status;
  Device& device = machine().devices[current];
  const std::lock_guard lock(device.mutex);
  const bool own = address_of(stream) > 2;  // 0 to 2 name default streams.
  if (own && stream->device != current) return noted(cudaErrorInvalidResourceHandle);
  try {
    if (device.stuck == cudaSuccess) action(device, own ? *stream : device.streams.front());
  } catch (const Trap& trap) {
    std::fprintf(stderr, "PTX interpreter: %s\n", trap.what());
    device.stuck = cudaErrorIllegalAddress;
  }
  return noted(device.stuck);
}

/// Whether the fault that `variable` asks for is due, on the last device.
bool is_due(const std::string& variable, int count) {
  return current + 1 == std::ssize(machine().devices) && whole_setting(variable, 0) == count;
}

}  // namespace
}  // namespace ptx

using namespace ptx;

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the toolkit has its own style.
extern "C" {

// What nvcc's generated code calls.
void** __cudaRegisterFatBinary(void* binary) { return static_cast<void**>(binary); }
void __cudaRegisterFatBinaryEnd(void** /*binary*/) {}
void __cudaUnregisterFatBinary(void** /*binary*/) {}
void __cudaRegisterVar(void** /*binary*/, ...) {}
char __cudaInitModule(void** /*binary*/) { return 1; }
void __cudaRegisterFunction(void** /*binary*/, const char* stub, char* /*function*/, const char* name, ...) {
  machine().names[stub] = name;
}
unsigned __cudaPushCallConfiguration(dim3 grid, dim3 block, std::size_t shared, cudaStream_t stream) {
  configuration = {grid, block, shared, stream};
  return 0;
}
cudaError_t __cudaPopCallConfiguration(dim3* grid, dim3* block, std::size_t* shared, cudaStream_t* stream) {
  std::tie(*grid, *block, *shared, *stream) =
      std::tie(configuration->grid, configuration->block, configuration->shared, configuration->stream);
  return cudaSuccess;
}
cudaError_t __cudaGetKernel(const void** kernel, const void* stub) { return *kernel = stub, cudaSuccess; }
cudaError_t __cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, std::size_t shared,
                               cudaStream_t stream) {
  return cudaLaunchKernel(stub, grid, block, arguments, shared, stream);
}

cudaError_t cudaLaunchKernel(const void* stub, dim3 grid, dim3 block, void** arguments, std::size_t shared,
                             cudaStream_t stream) {
  if (grid.x == 0 || block.x == 0 || block.x > 1024) return noted(cudaErrorInvalidConfiguration);
  if (grid.y * grid.z * block.y * block.z != 1 || shared != 0) give_up("unknown shape of a launch");
  const std::string& name = machine().names.at(stub);
  const Kernel& kernel = machine().kernel(name);
  std::vector<std::byte> parameters;
  for (const Parameter& parameter : kernel.parameters) {
    parameters.resize(parameter.offset + parameter.size);
    std::memcpy(&parameters[parameter.offset], *arguments++, parameter.size);
  }
  const bool chains = name.find("ChainLaunch") != std::string::npos;
  return on_device(stream, [&](Device& device, CUstream_st& queue) {
    const bool faulty = chains && is_due("FAULT_AT_LAUNCH", ++device.launches);
    queue.queued.emplace_back([=, &device, &kernel]() mutable {
      run_kernel(kernel, faulty ? 1 : grid.x, block.x,
                 {device.memory,
                  chains ? device.chain_counts : device.other_counts,
                  parameters,
                  {},
                  static_cast<ptx::Lean>(setting("LEAN", 0)),
                  static_cast<float>(setting("BIAS", 0))});
      if (faulty) device.stuck = cudaErrorLaunchFailure;
    });
  });
}

cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return last_error; }
const char* cudaGetErrorName(cudaError_t error) {
  return error == cudaErrorLaunchFailure ? "cudaErrorLaunchFailure" : "another error";
}
const char* cudaGetErrorString(cudaError_t error) {
  static const std::map<cudaError_t, const char*> texts = {
      {cudaErrorLaunchFailure, "a launch has failed"},
      {cudaErrorIllegalAddress, "an access was illegal"},
      {cudaErrorECCUncorrectable, "the memory is damaged"},
      {cudaErrorNoDevice, "there is no device"}};
  return texts.contains(error) ? texts.at(error) : "a call was refused";
}

cudaError_t cudaDriverGetVersion(int* version) {
  return *version = whole_setting("DRIVER", CUDART_VERSION), cudaSuccess;
}
cudaError_t cudaGetDeviceCount(int* count) {
  return *count = static_cast<int>(machine().devices.size()), driver_status();
}
cudaError_t cudaGetDevice(int* device) { return *device = current, driver_status(); }
cudaError_t cudaSetDevice(int device) {
  if (device < 0 || device >= std::ssize(machine().devices)) return noted(cudaErrorInvalidDevice);
  return current = device, driver_status();
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp* card, int /*device*/) {
  *card = {};
  std::snprintf(card->name, sizeof card->name, "PTX interpreter");
  card->major = whole_setting("ARCHITECTURE", 89) / 10;
  card->minor = whole_setting("ARCHITECTURE", 89) % 10;
  card->multiProcessorCount = whole_setting("PROCESSORS", 1);
  card->totalGlobalMem = capacity();
  return driver_status();
}
cudaError_t cudaDeviceGetAttribute(int* value, cudaDeviceAttr attribute, int /*device*/) {
  const std::map<cudaDeviceAttr, int> known = {
      {cudaDevAttrMultiProcessorCount, whole_setting("PROCESSORS", 1)},
      {cudaDevAttrMaxGridDimX, INT32_MAX},
      {cudaDevAttrMaxSharedMemoryPerBlock, 48 << 10}};
  if (!known.contains(attribute)) give_up("unknown attribute " + std::to_string(attribute));
  return *value = known.at(attribute), driver_status();
}
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, const void* /*stub*/) {
  *attributes = {};
  attributes->ptxVersion = 75;
  return driver_status();
}
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags(int* blocks, const void* /*stub*/,
                                                                   int /*size*/, std::size_t /*shared*/,
                                                                   unsigned /*flags*/) {
  return *blocks = 1, driver_status();
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  if (flags != cudaStreamNonBlocking) give_up("unknown kind of stream");
  return on_device(nullptr, [&](Device& device, CUstream_st& /*queue*/) {
    *stream = &device.streams.emplace_back(CUstream_st{current, {}});
  });
}
cudaError_t cudaStreamDestroy(cudaStream_t /*stream*/) { return cudaSuccess; }
cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return on_device(stream, [](Device& device, CUstream_st& queue) { device.finish(queue); });
}

cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return on_device(nullptr, [&](Device& device, CUstream_st& /*queue*/) {
    *free = (*total = capacity()) - device.memory.used();
  });
}
cudaError_t cudaMalloc(void** pointer, std::size_t bytes) {
  bool fits = true;
  const cudaError_t status = on_device(nullptr, [&](Device& device, CUstream_st& /*queue*/) {
    fits = device.memory.used() + bytes <= capacity();
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the host must not be able to use it.
    if (fits) *pointer = reinterpret_cast<void*>(device.memory.allocate(bytes));
  });
  return fits ? status : noted(cudaErrorMemoryAllocation);
}
cudaError_t cudaHostRegister(void* /*pointer*/, std::size_t /*bytes*/, unsigned int /*flags*/) {
  return cudaSuccess;
}
cudaError_t cudaHostUnregister(void* /*pointer*/) { return cudaSuccess; }
cudaError_t cudaFree(void* pointer) {
  const int before = current;
  for (int i = 0; i < std::ssize(machine().devices); ++i)
    current = machine().devices[i].memory.owns(address_of(pointer)) ? i : current;
  const cudaError_t status = on_device(nullptr, [&](Device& device, CUstream_st& /*queue*/) {
    for (CUstream_st& stream : device.streams) device.finish(stream);
    if (pointer != nullptr) device.memory.release(address_of(pointer));
  });
  current = before;
  return status;
}

cudaError_t cudaMemsetAsync(void* to, int value, std::size_t bytes, cudaStream_t stream) {
  return on_device(stream, [&](Device& device, CUstream_st& queue) {
    queue.queued.emplace_back(
        [=, &device] { std::memset(device.memory.at(address_of(to), bytes), value, bytes); });
  });
}

/// As with pageable memory: what goes to the device is read at once, and what comes from it is waited for.
cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes, cudaMemcpyKind kind,
                            cudaStream_t stream) {
  return on_device(stream, [&](Device& device, CUstream_st& queue) {
    if (kind == cudaMemcpyHostToDevice) {
      queue.queued.emplace_back([=, &device, copy = std::string(static_cast<const char*>(from), bytes)] {
        copy.copy(reinterpret_cast<char*>(device.memory.at(address_of(to), bytes)), bytes);
      });
      return;
    }
    if (kind != cudaMemcpyDeviceToHost) give_up("unknown kind of copy");
    device.finish(queue);
    if (bytes > kLarge && is_due("FAULT_AT_COPY", ++device.large_copies))
      device.stuck = cudaErrorECCUncorrectable;
    std::memcpy(to, device.memory.at(address_of(from), bytes),
                device.stuck == cudaSuccess ? bytes : bytes / 2);
  });
}
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
