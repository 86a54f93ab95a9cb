// A target is a double convolution: of the probes with the kernel, and of that with the start. The first is
// the same for every x, and is collected on a fine lattice in u = -ln(z xi).
#include "convolution/response.hpp"

#include "util/parallel.hpp"

namespace ccfm {
namespace {

constexpr double kLatticeStep =
    0.015;  // Linear interpolation over it changes a structure function by under 1e-4.
constexpr std::size_t kSlicesUsed = 4;  // A cubic in ln p.

/// The first line of a kernel, with each group normalised by itself.
class GroupedKernel {
 public:
  GroupedKernel(const KernelMoments& kernel, const Normalisation& normalisation)
      : terms_(kernel.terms()),
        rows_(kernel.axes.rows()),
        sums_(kernel.axes.np() * rows_ * terms_ * kGroups) {
    for (std::size_t i = 0; i < kernel.axes.np() * rows_; ++i) {
      const KernelTerms& terms = kernel.rows.front()[i % rows_][i / rows_];
      std::array<double, kGroups> parts{};
      for (std::size_t batch = 0; batch < kBatches; ++batch)
        parts[batch % kGroups] += normalisation.parts[i / rows_][batch];
      PerGroup factors{};
      for (std::size_t g = 0; g < kGroups; ++g)
        factors[g] = parts[g] > 0 ? static_cast<float>(terms.unit * normalisation.target / parts[g]) : 0;
      float* out = sums_.data() + (i * terms_ + terms.first) * kGroups;
      for (std::size_t j = 0; j < terms.sums.size(); j += kGroups) {
        for (std::size_t g = 0; g < kGroups; ++g)
          out[j / kBatches * kGroups + g] += factors[g] * terms.sums[j + g];
      }
    }
  }

  /// Adds the weighted rows of a slice to `terms`, which is [term][group], from the term `first` on.
  void add(std::size_t ip, std::span<const double> weights, double factor, std::size_t first,
           std::vector<float>& terms) const {
    for (std::size_t row = 0; row < weights.size(); ++row) {
      const float* sums = &sums_[(ip * rows_ + row) * terms_ * kGroups];
      const auto weight = static_cast<float>(factor * weights[row]);
      for (std::size_t j = first * kGroups; j < terms.size(); ++j) terms[j] += weight * sums[j];
    }
  }

 private:
  std::size_t terms_, rows_;
  std::vector<float> sums_;
};

/// One component of the probes, convolved with the kernel.
using Lattice = std::vector<PerGroup>;

void add_to_lattice(const std::vector<double>& edges, std::size_t first_bin, const std::vector<float>& terms,
                    double ln_z, Lattice& lattice) {
  for (std::size_t bin = first_bin; bin < edges.size(); ++bin) {
    for_each_node<2>(edges, bin, [&](double ln_xi, const TermWeights& node) {
      const double position = std::max(-ln_z - ln_xi, 0.0) / kLatticeStep;
      const auto cell = static_cast<std::size_t>(position);
      if (cell + 1 >= lattice.size()) return;
      const auto share = static_cast<float>(position - static_cast<double>(cell));
      const auto of_weight = static_cast<float>(node.of_weight);
      const auto of_moment = static_cast<float>(node.of_moment);
      PerGroup amounts{};
      for (std::size_t g = 0; g < kGroups; ++g)
        amounts[g] =
            of_weight * terms[2 * bin * kGroups + g] + of_moment * terms[(2 * bin + 1) * kGroups + g];
      for (std::size_t g = 0; g < kGroups; ++g) {
        lattice[cell][g] += (1 - share) * amounts[g];
        lattice[cell + 1][g] += share * amounts[g];
      }
    });
  }
}

std::vector<Lattice> lattices_of(const KernelMoments& kernel, const GroupedKernel& grouped,
                                 const Functional& functional) {
  double ln_x_min = 0;
  for (const Target& target : functional.targets) ln_x_min = std::min(ln_x_min, std::log(target.x));
  std::vector lattices(functional.targets.front().mixture.size(),
                       Lattice(static_cast<std::size_t>(-ln_x_min / kLatticeStep) + 3));
  const std::vector<double>& edges = kernel.ln_x_edges;
  std::vector<double> ln_p = kernel.axes.p;
  for (double& p : ln_p) p = std::log(p);

  std::vector<float> terms;
  for (const Probe& probe : functional.probes) {
    const auto above =
        std::upper_bound(kernel.axes.p.begin(), kernel.axes.p.end(), probe.p) - kernel.axes.p.begin();
    const auto first_slice = std::min(std::max<std::size_t>(above, 2) - 2, ln_p.size() - kSlicesUsed);
    const auto shares =
        lagrange_weights<kSlicesUsed>(std::span(ln_p).subspan(first_slice, kSlicesUsed), std::log(probe.p));
    const auto edges_below =
        std::upper_bound(edges.begin(), edges.end(), ln_x_min - std::log(probe.z)) - edges.begin();
    const std::size_t first_bin = std::max<std::size_t>(edges_below, 1) - 1;
    for (std::size_t component = 0; component < lattices.size(); ++component) {
      terms.assign(kernel.terms() * kGroups, 0);
      for (std::size_t i = 0; i < kSlicesUsed; ++i)
        grouped.add(first_slice + i, probe.weights[component], shares[i], 2 * first_bin, terms);
      add_to_lattice(edges, first_bin, terms, std::log(probe.z), lattices[component]);
    }
  }
  return lattices;
}

void add_target(const Target& target, const std::vector<Lattice>& lattices, const NodeBasis& basis,
                PerGroup* nodes) {
  const double ln_x = std::log(target.x);
  for (std::size_t cell = 0; ln_x + kLatticeStep * static_cast<double>(cell) < 0; ++cell) {
    PerGroup weight{};
    for (std::size_t component = 0; component < lattices.size(); ++component) {
      for (std::size_t g = 0; g < kGroups; ++g)
        weight[g] += static_cast<float>(target.mixture[component]) * lattices[component][cell][g];
    }
    const auto [first, shares] = basis.at(ln_x + kLatticeStep * static_cast<double>(cell));
    for (std::size_t j = 0; j < shares.size(); ++j) {
      for (std::size_t g = 0; g < kGroups; ++g)
        nodes[first + j][g] += static_cast<float>(shares[j]) * weight[g];
    }
  }
}

}  // namespace

Response::Response(const KernelMoments& kernel, const Normalisation& normalisation,
                   std::span<const Functional> functionals, std::size_t targets, NodeBasis basis,
                   const Control& control)
    : basis_(std::move(basis)), targets_(targets), weights_(targets * basis_.nodes().size()) {
  const GroupedKernel grouped(kernel, normalisation);
  parallel_for(functionals.size(), control.threads, [&](std::size_t i, std::size_t /*worker*/) {
    control.poll();
    const std::vector<Lattice> lattices = lattices_of(kernel, grouped, functionals[i]);
    for (const Target& target : functionals[i].targets)
      add_target(target, lattices, basis_, &weights_[target.index * basis_.nodes().size()]);
  });
}

std::vector<PerGroup> Response::by_group(const XFunction& start) const {
  const std::vector<double>& nodes = basis_.nodes();
  std::vector<PerGroup> values(targets_);
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const auto input = static_cast<float>(start(nodes[node]));
    for (std::size_t target = 0; target < targets_; ++target) {
      for (std::size_t g = 0; g < kGroups; ++g)
        values[target][g] += input * weights_[target * nodes.size() + node][g];
    }
  }
  return values;
}

std::function<std::vector<double>(const XFunction&)> Response::without(LeftOut left_out) const {
  const std::vector<double>& nodes = basis_.nodes();
  std::vector<double> means(weights_.size());  // [node][target]
  for (std::size_t i = 0; i < means.size(); ++i)
    means[i % nodes.size() * targets_ + i / nodes.size()] = mean_of(weights_[i], left_out);
  return [nodes, targets = targets_, means = std::move(means)](const XFunction& start) {
    std::vector<double> values(targets);
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      const double input = start(nodes[node]);
      for (std::size_t target = 0; target < targets; ++target)
        values[target] += input * means[node * targets + target];
    }
    return values;
  };
}

}  // namespace ccfm
