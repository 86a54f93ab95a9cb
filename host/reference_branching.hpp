// The reference for the pb scheme: equations (17) to (20) of docs/physics.md, one chain at a time.
#pragma once

#include "host/reference.hpp"
#include "host/reference_dglap.hpp"
#include "physics/exact_coupling.hpp"

namespace ccfm::reference {

class PartonBranching final : public Evolver {
 public:
  explicit PartonBranching(const Cascade& cascade);

  std::uint64_t evolve_history(Random& random, const Count& count) const override;

 private:
  /// One way for a line to branch, with its rate per d ln q² dz.
  struct Way {
    std::size_t line;
    double rate;
  };

  /// The first way stays on the line. `loss` is the sum of z P.
  struct Ways {
    std::array<Way, 6> all;
    double loss;
  };

  /// With `new_flavour`, they are the chances of the step at its mass, and no rates.
  [[nodiscard]] Ways ways(std::size_t line, double q, double z, double y, int new_flavour) const;
  [[nodiscard]] double least_y(double q) const;

  /// Returns the factor on the weight of the parent, and whether it branches.
  [[nodiscard]] std::pair<double, bool> try_soft(const State& state, double y, double proposed,
                                                 Random& random) const;
  void try_hard(const State& parent, int new_flavour, Random& random, std::vector<State>& waiting) const;

  /// The one chance to branch at a mass.
  void take_step(State& state, int new_flavour, Random& random, std::vector<State>& waiting) const;

  EvolutionSettings settings_;
  ExactCoupling coupling_;
  Cascade cascade_;
  double x_min_, p_max_;
};

}  // namespace ccfm::reference
