// The back ends, behind one interface.
#pragma once

#include <memory>

#include "physics/start.hpp"
#include "results/tally.hpp"
#include "run/hardware.hpp"

namespace ccfm {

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

inline std::unique_ptr<Engine> make_engine(const Settings& settings, const Cascade& cascade,
                                           const Hardware& hardware) {
  if (hardware.backend == BackendKind::cpu) return make_cpu_engine(settings, cascade, hardware);
  if (hardware.backend == BackendKind::reference) return make_reference_engine(settings, cascade, hardware);
  return make_cuda_engine(settings, cascade, hardware);
}

}  // namespace ccfm
