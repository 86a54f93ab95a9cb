// The back ends, behind one interface.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "physics/start.hpp"
#include "results/tally.hpp"

namespace ccfm {

/// What a process runs on.
struct Hardware {
  BackendKind backend = BackendKind::cpu;  ///< Never `automatic`.
  std::size_t threads = 1;
  std::vector<int> gpus;
  std::string simd;  ///< The name of a target.
  std::string description;

  /// Lower limits on the work and the stack of a family, so that checks can reach them.
  std::optional<std::uint32_t> work_limit, stack_limit;
};

/// Evolves the chains of one cascade.
class Engine {
 public:
  virtual ~Engine() = default;

  /// Units for a new tally of each species.
  [[nodiscard]] virtual std::vector<TallyUnits> suggested_units() const = 0;

  /// Adds the chains to the tallies, one for each species. Their units must be the same in every call.
  virtual Effort run(const ChainRange& range, Tallies tallies) = 0;
};

std::unique_ptr<Engine> make_cpu_engine(const Settings& settings, const Cascade& cascade,
                                        const Hardware& hardware);
std::unique_ptr<Engine> make_cuda_engine(const Settings& settings, const Cascade& cascade,
                                         const Hardware& hardware);
std::unique_ptr<Engine> make_reference_engine(const Settings& settings, const Cascade& cascade,
                                              const Hardware& hardware);

std::unique_ptr<Engine> make_engine(const Settings& settings, const Cascade& cascade,
                                    const Hardware& hardware);

}  // namespace ccfm
