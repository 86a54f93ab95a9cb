// A prediction is a double convolution: of the box with the kernel, and of that with the start. The first is
// the same for all x at one Q², and is collected on a fine lattice in u = -ln(z xi).
#include "fit/response.hpp"

#include "util/parallel.hpp"

namespace ccfm {
namespace {

constexpr double kLatticeStep = 0.015;
constexpr std::size_t kSlicesUsed = 4;  // A cubic in ln p.

/// The first species of a kernel, with each group normalised by itself.
class GroupedKernel {
 public:
  GroupedKernel(const KernelMoments& kernel, const Cascade& start)
      : terms_(kernel.terms()),
        rows_(kernel.axes.rows()),
        sums_(kernel.axes.np() * rows_ * terms_ * kGroups) {
    const Normalisation normalisation = normalisation_of(kernel, start.x_density, start.conserved);
    for (std::size_t i = 0; i < kernel.species.front().rows.size(); ++i) {
      std::array<double, kGroups> parts{};
      for (std::size_t batch = 0; batch < kBatches; ++batch)
        parts[batch % kGroups] += normalisation.parts[i / rows_][batch];
      PerGroup factors{};
      for (std::size_t g = 0; g < kGroups; ++g)
        factors[g] = parts[g] > 0 ? static_cast<float>(normalisation.target / parts[g]) : 0;
      const KernelMoments::Row& row = kernel.species.front().rows[i];
      float* out = &sums_[(i * terms_ + row.first) * kGroups];
      for (std::size_t j = 0; j < row.sums.size(); j += kGroups) {
        for (std::size_t g = 0; g < kGroups; ++g)
          out[j / kBatches * kGroups + g] += factors[g] * row.sums[j + g];
      }
    }
  }

  /// [term][group]
  [[nodiscard]] const float* row(std::size_t ip, std::size_t row) const {
    return &sums_[(ip * rows_ + row) * terms_ * kGroups];
  }

 private:
  std::size_t terms_, rows_;
  std::vector<float> sums_;
};

/// The first slice around p, and the Lagrange weights of it and the next ones.
std::pair<std::size_t, std::array<double, kSlicesUsed>> slices_around(const std::vector<double>& slices,
                                                                      double p) {
  const auto above = std::upper_bound(slices.begin(), slices.end(), p) - slices.begin();
  const auto first = static_cast<std::size_t>(
      std::clamp<std::ptrdiff_t>(above - 2, 0, static_cast<std::ptrdiff_t>(slices.size() - kSlicesUsed)));
  std::array<double, kSlicesUsed> weights{};
  for (std::size_t i = 0; i < kSlicesUsed; ++i) {
    weights[i] = 1;
    for (std::size_t j = 0; j < kSlicesUsed; ++j) {
      if (j != i)
        weights[i] *= std::log(p / slices[first + j]) / std::log(slices[first + i] / slices[first + j]);
    }
  }
  return {first, weights};
}

/// The box convolved with the kernel, for one polarisation.
class Lattice {
 public:
  explicit Lattice(double last_u) : cells_(static_cast<std::size_t>(last_u / kLatticeStep) + 3) {}

  [[nodiscard]] const std::vector<PerGroup>& cells() const { return cells_; }

  /// `terms` is [term][group]. A bin acts as two points that have its weight and its moment.
  void add(const std::vector<double>& ln_xi, std::size_t first_bin, const std::vector<float>& terms,
           double ln_z) {
    constexpr float kRoot3 = std::numbers::sqrt3_v<float>;
    for (std::size_t bin = first_bin; bin + 1 < ln_xi.size(); ++bin) {
      const float* weight = &terms[2 * bin * kGroups];
      for (const float side : {-1.0F, 1.0F}) {
        PerGroup part{};
        for (std::size_t g = 0; g < kGroups; ++g)
          part[g] = weight[g] / 2 + side * kRoot3 * (weight[kGroups + g] - weight[g] / 2);
        put(-ln_z - std::lerp(ln_xi[bin], ln_xi[bin + 1], 0.5 + side / (2 * kRoot3)), part.data());
      }
    }
    put(-ln_z, &terms[2 * (ln_xi.size() - 1) * kGroups]);
  }

 private:
  void put(double u, const float* weights) {
    const double position = std::max(u, 0.0) / kLatticeStep;
    const auto cell = static_cast<std::size_t>(position);
    if (cell + 1 >= cells_.size()) return;
    const auto share = static_cast<float>(position - static_cast<double>(cell));
    for (std::size_t g = 0; g < kGroups; ++g) {
      cells_[cell][g] += (1 - share) * weights[g];
      cells_[cell + 1][g] += share * weights[g];
    }
  }

  std::vector<PerGroup> cells_;
};

void add_target(const Target& target, const Lattice& transverse, const Lattice& longitudinal,
                const NodeBasis& basis, PerGroup* nodes) {
  const double ln_x = std::log(target.x);
  for (std::size_t cell = 0; ln_x + kLatticeStep * static_cast<double>(cell) < 0; ++cell) {
    PerGroup weight{};
    for (std::size_t g = 0; g < kGroups; ++g) {
      weight[g] = static_cast<float>(target.mixture.t) * transverse.cells()[cell][g] +
                  static_cast<float>(target.mixture.l) * longitudinal.cells()[cell][g];
    }
    const auto [first, shares] = basis.at(ln_x + kLatticeStep * static_cast<double>(cell));
    for (std::size_t j = 0; j < shares.size(); ++j) {
      for (std::size_t g = 0; g < kGroups; ++g)
        nodes[first + j][g] += static_cast<float>(shares[j]) * weight[g];
    }
  }
}

}  // namespace

Response response_of(const KernelMoments& kernel, const Cascade& start, const EvolutionSettings& evolution,
                     const std::function<double(double p)>& coupling, const std::vector<TargetGroup>& groups,
                     std::size_t points, const NodeBasis& basis, KernelSource& workers) {
  const GroupedKernel grouped(kernel, start);
  const std::vector<double>& edges = kernel.ln_x_edges;
  Response response(points * basis.nodes().size());
  parallel_for(groups.size(), workers.threads(), [&](std::size_t task, std::size_t /*worker*/) {
    workers.poll();
    const TargetGroup& group = groups[task];
    double ln_x_min = 0;
    for (const Target& target : group.targets) ln_x_min = std::min(ln_x_min, std::log(target.x));
    Lattice transverse(-ln_x_min);
    Lattice longitudinal(-ln_x_min);
    std::vector<float> t;
    std::vector<float> l;
    for (const BoxNode& node : group.rule) {
      const double p = gluon_scale(evolution, group.q2, node.z);
      const auto [first_slice, shares] = slices_around(kernel.axes.p, p);
      const auto above =
          std::upper_bound(edges.begin(), edges.end(), ln_x_min - std::log(node.z)) - edges.begin();
      const auto first_bin = static_cast<std::size_t>(std::max<std::ptrdiff_t>(above - 1, 0));
      t.assign(kernel.terms() * kGroups, 0);
      l.assign(t.size(), 0);
      for (std::size_t slice = 0; slice < kSlicesUsed; ++slice) {
        const double factor = shares[slice] * coupling(p);
        for (std::size_t row = 0; row < node.rows.size(); ++row) {
          const float* sums = grouped.row(first_slice + slice, row);
          const auto on_t = static_cast<float>(factor * node.rows[row].t);
          const auto on_l = static_cast<float>(factor * node.rows[row].l);
          for (std::size_t j = 2 * first_bin * kGroups; j < t.size(); ++j) {
            t[j] += on_t * sums[j];
            l[j] += on_l * sums[j];
          }
        }
      }
      transverse.add(edges, first_bin, t, std::log(node.z));
      longitudinal.add(edges, first_bin, l, std::log(node.z));
    }
    for (const Target& target : group.targets)
      add_target(target, transverse, longitudinal, basis, &response[target.index * basis.nodes().size()]);
  });
  return response;
}

}  // namespace ccfm
