// The reference evolution: the equations of docs/physics.md, one chain at a time, in double precision.
//
// It shares no sampling code and no table with kernels/, so that each can catch the other's mistakes. Scales
// come from the veto algorithm, and the only variance reduction is a fixed roulette.
#pragma once

#include <functional>
#include <vector>

#include "host/reference_channels.hpp"
#include "host/reference_random.hpp"
#include "host/reference_source.hpp"

namespace ccfm::reference {

/// The chance that a trial is kept. Throws std::logic_error if that passes 1.
double veto_probability(double rate, double proposed);

class Evolver {
 public:
  /// Receives a state that counts at every p from `from`, included, to `to`, excluded.
  using Count = std::function<void(const State& state, double from, double to)>;

  virtual ~Evolver() = default;

  /// Evolves one source chain and all that descend from it. Returns the number of trial branchings.
  virtual std::uint64_t evolve_history(Random& random, const Count& count) const = 0;
};

/// The CCFM schemes.
class Evolution final : public Evolver {
 public:
  /// With `updfevolv`, the rates are the Fortran's.
  Evolution(const Cascade& cascade, bool updfevolv);

  std::uint64_t evolve_history(Random& random, const Count& count) const override;

 private:
  struct Trial {
    double q, z, y;
    double nx, ny;  ///< The azimuth.
  };
  struct History {
    Random& random;
    std::vector<State> waiting;
    double start_x, start_weight;
  };

  [[nodiscard]] double hard_trial_rate(const State& state) const;
  [[nodiscard]] double next_soft_scale(double s, Random& random) const;
  static Trial make_trial(double q, double z, double y, Random& random);
  [[nodiscard]] State branched(const State& parent, const Trial& trial) const;
  [[nodiscard]] bool allowed(const State& parent, const Trial& trial) const;
  [[nodiscard]] double soft_coupling(const Trial& trial) const;
  [[nodiscard]] Vertex vertex(const State& parent, const State& child, const Trial& trial) const;
  [[nodiscard]] double draw_fortran_z(const State& parent, double q, double kappa, Random& random) const;

  /// These return whether the parent is lost.
  bool try_soft(const State& parent, double q, History& history) const;
  bool soft_standard(const State& parent, const Trial& trial, double proposed, History& history) const;
  bool soft_updfevolv(const State& parent, const Trial& trial, double proposed, History& history) const;

  void try_hard(const State& parent, double trial_rate, History& history) const;
  void add_child(State child, Parton parton, double factor, History& history) const;

  EvolutionSettings settings_;
  Coupling coupling_;
  std::vector<Channel> channels_;
  Source source_;
  bool valence_;
  bool updfevolv_;
  double x_min_;
  double p_max_;
  double soft_trials_;  ///< They come at this rate times dy/y, which no rate of loss may exceed.
};

}  // namespace ccfm::reference
