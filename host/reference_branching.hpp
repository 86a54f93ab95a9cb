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

  /// The first stays on the line.
  [[nodiscard]] std::array<Way, 4> ways(std::size_t line, double q, double z, double y) const;
  [[nodiscard]] double least_y(double q) const;

  /// Returns the factor on the weight of the parent, and whether it branches.
  [[nodiscard]] std::pair<double, bool> try_soft(const State& state, double y, double proposed,
                                                 Random& random) const;
  void try_hard(const State& parent, Random& random, std::vector<State>& waiting) const;

  EvolutionSettings settings_;
  ExactCoupling coupling_;
  Cascade cascade_;
  double x_min_, p_max_;
};

}  // namespace ccfm::reference
