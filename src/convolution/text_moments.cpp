#include "convolution/text_moments.hpp"

namespace ccfm {
namespace {

/// Terms are filled in their order, so the first that is touched fixes the length.
float* term_of(KernelTerms& own, std::size_t term, std::size_t terms) {
  if (own.sums.empty()) {
    own.first = term;
    own.sums.resize((terms - term) * kBatches);
  }
  return &own.sums[(term - own.first) * kBatches];
}

class AveragesAsMoments {
 public:
  AveragesAsMoments(const ResultData& result, const Species& species)
      : axes_(result.axes), species_(species), q0_(result.settings.evolution.q0) {}

  /// `top` is where the kernel starts.
  [[nodiscard]] std::vector<KernelRow> rows(const KernelMoments& kernel, double top) const {
    std::vector rows(axes_.rows(), KernelRow(axes_.np()));
    const std::size_t last = axes_.nx() - 1;
    const double per_parton = kernel.valence() ? 1 / valence_number(species_.parton) : top;
    for (std::size_t ip = 0; ip < axes_.np(); ++ip) {
      const double survival = unbranched_share(ip);
      for (std::size_t ik = 0; ik < axes_.nkt(); ++ik) {
        const auto put = [&](std::size_t ix, double average, double position) {
          if (average <= 0) return;
          const double weight =
              per_parton * average * axes_.ln_x_width(std::min(ix, last)) * axes_.ln_kt2_width(ik);
          float* term = term_of(rows[ik + 1][ip], 2 * ix, kernel.terms());
          term[0] = static_cast<float>(weight);
          term[kBatches] = static_cast<float>(weight * position);
        };
        for (std::size_t ix = 0; ix < last; ++ix) put(ix, at(ip, ik, ix), mean_position(ip, ik, ix));
        const double delta = std::min(at(ip, ik, last), survival * at(0, ik, last));
        put(last, at(ip, ik, last) - delta, position_in_rise(ip, ik, -kernel.ln_x_edges[last]));
        put(last + 1, delta, 0);
      }
    }
    return rows;
  }

 private:
  [[nodiscard]] double at(std::size_t ip, std::size_t ik, std::size_t ix) const {
    return species_.value[axes_.index(ip, ik, ix)];
  }

  /// Below kt = q0 the top bin holds only chains that never branched, and the first slice shows their shape
  /// in kt.
  [[nodiscard]] double unbranched_share(std::size_t ip) const {
    double now = 0;
    double first = 1e-300;
    for (std::size_t ik = 0; ik < axes_.nkt() && axes_.kt2_edges[ik + 1] <= q0_ * q0_; ++ik) {
      now += at(ip, ik, axes_.nx() - 1);
      first += at(0, ik, axes_.nx() - 1);
    }
    return now / first;
  }

  /// From the slope between the neighbours, of which the top bin is none.
  [[nodiscard]] double mean_position(std::size_t ip, std::size_t ik, std::size_t ix) const {
    const std::size_t below = std::max<std::size_t>(ix, 1) - 1;
    const std::size_t above = std::min(ix + 1, axes_.nx() - 2);
    const auto& edges = axes_.x_edges;
    const double distance = std::log(edges[above] * edges[above + 1] / (edges[below] * edges[below + 1])) / 2;
    const double rise =
        (at(ip, ik, above) - at(ip, ik, below)) * axes_.ln_x_width(ix) / (distance * at(ip, ik, ix));
    return 0.5 + std::clamp(rise, -2.0, 2.0) / 12;
  }

  /// The mean position of a density 1/(1 - x) that ends at 1 - x = kt/p, in a top bin of this width.
  [[nodiscard]] double position_in_rise(std::size_t ip, std::size_t ik, double width) const {
    const double end = std::min(std::max(q0_, std::sqrt(axes_.kt2_edges[ik])) / (axes_.p[ip] * width), 0.999);
    return 1 + (1 - end) / std::log(end);
  }

  const Axes& axes_;
  const Species& species_;
  double q0_;
};

}  // namespace

void fill_from_text_grid(KernelMoments& kernel, const ResultData& grid) {
  const double top = grid.settings.evolution.scheme->kernel_x;
  const Axes& axes = grid.axes;
  if (!grid.species.front().points.empty())
    reject("this text grid holds point values, which miss the kernel's delta function; fold the HDF5 kernel");
  if (axes.x_edges.back() < top || axes.x_edges[axes.nx() - 1] >= top)
    reject("the last bin in x of this text grid does not hold x = {}, where a kernel starts", top);
  for (const double edge : axes.x_edges) kernel.ln_x_edges.push_back(std::log(std::min(edge, top) / top));
  kernel.chains[0] = 1;
  kernel.layout.is_normalised = false;
  std::erase_if(kernel.layout.contributions,
                [&](const Contribution& one) { return grid.find(one.to.front().first) == nullptr; });
  kernel.rows.resize(kernel.layout.lines.size());
  for (const Contribution& one : kernel.layout.contributions)
    kernel.rows[one.line] = AveragesAsMoments(grid, grid.at(one.to.front().first)).rows(kernel, top);
}

}  // namespace ccfm
