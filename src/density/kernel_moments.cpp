#include "density/kernel_moments.hpp"

#include "physics/start.hpp"
#include "results/finalise.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

using Row = KernelMoments::Row;

/// Rows are filled in the order of their terms, so the first that is touched fixes the length.
float* term_of(Row& row, std::size_t term, std::size_t terms) {
  if (row.sums.empty()) {
    row.first = term;
    row.sums.resize((terms - term) * kBatches);
  }
  return &row.sums[(term - row.first) * kBatches];
}

std::vector<Row> rows_from_sums(const KernelMoments& kernel, const Tally& tally) {
  const TallyShape& shape = tally.shape();
  const double chains = total_of(kernel.chains);
  std::vector<Row> rows(shape.np * shape.nk);
  std::vector<double> column;
  for (std::size_t i = 0; i < shape.columns(); ++i) {
    if (!tally.read_column(i, column)) continue;
    for (std::size_t ip = 0; ip < shape.np; ++ip) {
      const double per_chain = 1 / (chains * kernel.scales[ip]);
      for (std::size_t batch = 0; batch < kBatches; ++batch) {
        const double* sums = &column[2 * (batch * shape.np + ip)];
        if (sums[0] == 0 && sums[1] == 0) continue;
        float* weight =
            term_of(rows[ip * shape.nk + i / shape.nx()], 2 * (i % shape.nx()), kernel.terms()) + batch;
        weight[0] = static_cast<float>(per_chain * sums[0]);
        weight[kBatches] = static_cast<float>(per_chain * sums[1]);
      }
    }
  }
  return rows;
}

/// Estimates the moments of a text grid, which holds bin averages alone.
class AveragesAsMoments {
 public:
  AveragesAsMoments(const ResultData& result, const Species& species)
      : axes_(result.axes), species_(species), q0_(result.settings.evolution.q0) {}

  /// `top` is where the kernel starts.
  [[nodiscard]] std::vector<Row> rows(const KernelMoments& kernel, double top) const {
    std::vector<Row> rows(axes_.np() * kernel.axes.rows());
    const std::size_t last = axes_.nx() - 1;
    const double per_parton = kernel.valence() ? 1 / valence_number(species_.parton) : top;
    for (std::size_t ip = 0; ip < axes_.np(); ++ip) {
      const double survival = unbranched_share(ip);
      for (std::size_t ik = 0; ik < axes_.nkt(); ++ik) {
        const auto put = [&](std::size_t ix, double average, double position) {
          if (average <= 0) return;
          const double weight =
              per_parton * average * axes_.ln_x_width(std::min(ix, last)) * axes_.ln_kt2_width(ik);
          float* term = term_of(rows[ip * kernel.axes.rows() + ik + 1], 2 * ix, kernel.terms());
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

void sum_slices(KernelMoments& kernel) {
  const std::size_t size = kernel.terms() * kBatches;
  kernel.slice_sums.resize(kernel.axes.np() * size);
  for (const auto& species : kernel.species) {
    for (std::size_t i = 0; i < species.rows.size(); ++i) {
      const Row& row = species.rows[i];
      double* slice = &kernel.slice_sums[i / kernel.axes.rows() * size + row.first * kBatches];
      for (std::size_t j = 0; j < row.sums.size(); ++j) slice[j] += row.sums[j];
      kernel.has_negative_sums |=
          std::any_of(row.sums.begin(), row.sums.end(), [](float sum) { return sum < 0; });
    }
  }
}

}  // namespace

KernelMoments kernel_moments(const ResultData& result, Parton parton) {
  if (result.settings.evolution.pb())
    reject(R"(the kernels of scheme = "pb" are folded with all flavours of a set at once; use fold_set)");
  const Species& wanted = result.at(parton);
  if (!result.is_kernel(parton)) {
    reject(
        "the {} in this result is a density, not a kernel, so it cannot be folded; "
        R"(evolve with form = "kernel")",
        name_of(parton));
  }
  const bool text = result.provenance == Provenance::text_grid;
  if (!wanted.points.empty())
    reject("this text grid holds point values, which miss the kernel's delta function; fold the HDF5 kernel");
  if (!text && (!wanted.sums || result.chains() == 0)) reject("this kernel has no sums, which a fold needs");

  const double top = kernel_x(result.settings.evolution.scheme);
  if (text && (result.axes.x_edges.back() < top || result.axes.x_edges[result.axes.nx() - 1] >= top))
    reject("the last bin in x of this text grid does not hold x = {}, where a kernel starts", top);
  const auto cascades = cascades_of(result);
  const auto cascade =
      *std::find_if(cascades.begin(), cascades.end(), [&](auto one) { return one.back().parton >= parton; });
  KernelMoments kernel;
  kernel.evolution = result.settings.evolution;
  kernel.axes = result.inner();
  kernel.outer = result.axes;
  if (text) {
    for (const double edge : result.axes.x_edges) kernel.ln_x_edges.push_back(std::log(std::min(edge, top)));
    kernel.chains[0] = 1;
    kernel.scales.assign(result.axes.np(), 1);
  } else {
    kernel.ln_x_edges = wanted.sums.value().tally.shape().ln_x_edges;
    kernel.chains = chains_per_batch(result.streams);
    for (const PerBatch& sums : conserved_sums(cascade)) {
      kernel.scales.push_back(total_of(sums) != 0 ? std::abs(total_of(sums)) / total_of(kernel.chains) : 1);
    }
    kernel.normalise = result.settings.evolution.normalise;
    kernel.factor = is_valence(parton) ? 1 : result.settings.start.factor;
  }
  for (double& edge : kernel.ln_x_edges) edge -= std::log(top);
  for (const Species& species : cascade) {
    kernel.species.push_back({species.parton, {}});
    kernel.species.back().rows = text ? AveragesAsMoments(result, species).rows(kernel, top)
                                      : rows_from_sums(kernel, species.sums.value().tally);
  }
  sum_slices(kernel);
  return kernel;
}

}  // namespace ccfm
