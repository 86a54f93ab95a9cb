// Linear functionals of a fold, such as structure functions, as weights on the values of the start.
#pragma once

#include "convolution/fold.hpp"
#include "convolution/node_basis.hpp"

namespace ccfm {

/// The batches of a kernel are pooled into this many independent groups, whose scatter is its noise.
constexpr std::size_t kGroups = 8;
using PerGroup = std::array<float, kGroups>;

/// A jackknife leaves out one group at a time.
using LeftOut = std::optional<std::size_t>;

inline double mean_of(const PerGroup& groups, LeftOut left_out) {
  const double sum = std::accumulate(groups.begin(), groups.end(), 0.0);
  return left_out ? (sum - groups[*left_out]) / (kGroups - 1) : sum / kGroups;
}

/// A weighted sum of the density's integrals over the kt bins, at x/z and the scale p.
struct Probe {
  double z = 1;
  double p = 0;
  std::vector<std::vector<double>> weights;  ///< [component][below, kt2..., above]. Those left out are zero.
};

/// One number that is asked for: a mixture of the components, at one x.
struct Target {
  double x = 0;
  std::vector<double> mixture;
  std::size_t index = 0;  ///< Its place among all.
};

/// A sum of probes, with the targets that share it.
struct Functional {
  std::vector<Probe> probes;
  std::vector<Target> targets;
};

class Response {
 public:
  struct Control {
    std::size_t threads = 1;
    std::function<void()> poll;  ///< Called for each functional, and may throw.
  };

  /// Of the kernel's first line, which needs four slices or more. Normalisation depends on the start only
  /// through the little momentum that leaves the grid, so that of one start serves all.
  Response(const KernelMoments& kernel, const Normalisation& normalisation,
           std::span<const Functional> functionals, std::size_t targets, NodeBasis basis,
           const Control& control);

  /// For each target, its value in each group of chains.
  [[nodiscard]] std::vector<PerGroup> by_group(const XFunction& start) const;

  /// The function that gives the targets for a start.
  [[nodiscard]] std::function<std::vector<double>(const XFunction&)> without(LeftOut left_out) const;

 private:
  NodeBasis basis_;
  std::size_t targets_;
  std::vector<PerGroup> weights_;  ///< [target][node]
};

}  // namespace ccfm
