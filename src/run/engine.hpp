// The back ends, behind one interface.
#pragma once

#include <memory>
#include <utility>

#include "physics/cascade.hpp"
#include "run/hardware.hpp"
#include "run/tasks.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// A GPU has failed, and what it held is lost.
class DeviceFault : public Error {
 public:
  explicit DeviceFault(const std::string& message) : Error(ErrorKind::unavailable, message) {}
};

/// Evolves the chains of one cascade. There is a tally for each species, with the same units in every call.
class Engine {
 public:
  virtual ~Engine() = default;

  /// Units for a new tally of each species.
  [[nodiscard]] virtual std::vector<TallyUnits> suggested_units() const = 0;

  /// Takes tasks until none is left. Their sums go to the tallies, unless the engine holds them.
  virtual Effort work(const Tasks& tasks, Tallies tallies) = 0;

  // An engine that holds sums gives them up in three stages. The last two may run beside `work`, and the last
  // cannot meet a DeviceFault.
  virtual void seal() {}
  virtual void fetch() {}
  virtual Effort deliver(Tallies /*tallies*/) { return {}; }

  /// The share of their range that the held sums have used.
  [[nodiscard]] virtual double fill() const { return 0; }

  /// All stages, for an engine on its own.
  Effort run(const ChainRange& range, const WorkerCount& workers, Tallies tallies) {
    WorkQueue queue(workers.chunks_per_batch());
    Effort effort = work({range, workers, [&](std::uint64_t count) { return queue.take(count); }}, tallies);
    seal();
    fetch();
    return effort += deliver(tallies);
  }
};

inline bool buffers_sums(BackendKind backend) {
  return backend == BackendKind::cuda || backend == BackendKind::cuda_host;
}

inline WorkerCount count_workers(const Hardware& hardware) {
  if (hardware.backend == BackendKind::cuda) return {0, hardware.gpus.size()};
  return {buffers_sums(hardware.backend) ? std::max<std::size_t>(hardware.gpus.size(), 1) : hardware.threads,
          0};
}

std::unique_ptr<Engine> make_cpu_engine(const Cascade& cascade, const Hardware& hardware);
std::unique_ptr<Engine> make_cuda_engine(const Cascade& cascade, const Hardware& hardware);
std::unique_ptr<Engine> make_reference_engine(const Cascade& cascade, const Hardware& hardware);

inline std::unique_ptr<Engine> make_engine(const Cascade& cascade, const Hardware& hardware) {
  if (hardware.backend == BackendKind::cpu) return make_cpu_engine(cascade, hardware);
  if (hardware.backend == BackendKind::reference) return make_reference_engine(cascade, hardware);
  return make_cuda_engine(cascade, hardware);
}

}  // namespace ccfm
