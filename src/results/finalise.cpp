#include "results/finalise.hpp"

#include <algorithm>

#include "results/inner_bins.hpp"

namespace ccfm {
namespace {

void fill_species(Species& species, const Tally& tally, const Axes& axes,
                  const std::vector<Divisor>& divisors) {
  const TallyShape& shape = tally.shape();
  // The grid's bin of each tally bin. Chains at the top belong to the bin that ends there.
  std::vector<std::size_t> owner;
  for (const double ln_x : shape.ln_x_edges) {
    const double inside = std::exp(ln_x + (owner.size() + 1 < shape.nx() ? 1e-7 : -2e-5));
    owner.push_back(
        static_cast<std::size_t>(std::upper_bound(axes.x_edges.begin(), axes.x_edges.end(), inside) -
                                 axes.x_edges.begin()) -
        1);
  }
  std::vector<double> column;
  std::vector<PerBatch> sums;
  for (std::size_t row = 0; row < shape.nk; ++row) {
    for (std::size_t i = 0; i < shape.nx() && owner[i] < axes.nx(); ++i) {
      if (tally.read_column(row * shape.nx() + i, column)) {
        sums.resize(shape.np);
        for (std::size_t batch = 0; batch < kBatches; ++batch) {
          for (std::size_t ip = 0; ip < shape.np; ++ip)
            sums[ip][batch] += column[2 * (batch * shape.np + ip)];
        }
      }
      if (i + 1 < shape.nx() && owner[i + 1] == owner[i]) continue;
      for (std::size_t ip = 0; ip < sums.size(); ++ip)
        divisors[ip].fill(species, axes, ip, row, owner[i], sums[ip]);
      sums.clear();
    }
  }
}

}  // namespace

std::vector<PerBatch> conserved_sums(std::span<const Species> cascade) {
  const TallyShape& shape = cascade.front().sums.value().tally.shape();
  const bool valence = is_valence(cascade.front().parton);
  const auto lines = fit_lines(shape.ln_x_edges, [&](double ln_x) { return valence ? 1 : std::exp(ln_x); });
  std::vector<double> flat(kBatches * shape.np);
  std::vector<double> column;
  for (const Species& species : cascade) {
    for (std::size_t i = 0; i < shape.columns(); ++i) {
      if (!species.sums.value().tally.read_column(i, column)) continue;
      const Line line = lines[i % shape.nx()];
      for (std::size_t j = 0; j < flat.size(); ++j)
        flat[j] += line.a * column[2 * j] + line.b * column[2 * j + 1];
    }
  }
  std::vector<PerBatch> sums(shape.np);
  for (std::size_t j = 0; j < flat.size(); ++j) sums[j % shape.np][j / shape.np] = flat[j];
  return sums;
}

std::vector<double> raw_shares(std::span<const Species> cascade, std::uint64_t chains) {
  const Sums& sums = cascade.front().sums.value();
  std::vector<double> shares;
  for (const PerBatch& parts : conserved_sums(cascade))
    shares.push_back(total_of(parts) * sums.start_weight / (static_cast<double>(chains) * sums.conserved));
  return shares;
}

void finalise(ResultData& result, bool with_deviations) {
  const PerBatch chains = chains_per_batch(result.streams);
  const Axes inner = result.inner();
  for (const auto cascade : cascades_of(result)) {
    const Sums& first = cascade.front().sums.value();
    std::vector<Divisor> divisors;
    if (result.settings.evolution.normalise) {
      for (const PerBatch& parts : conserved_sums(cascade))
        divisors.emplace_back(parts, first.conserved, chains);
    } else {
      divisors.assign(result.axes.np(), Divisor(chains, first.start_weight, chains));
    }
    for (Species& species : cascade) {
      Species fine = blank_species(species.parton, inner, with_deviations || inner.nkt() > result.axes.nkt());
      fill_species(fine, species.sums.value().tally, inner, divisors);
      fine = pooled(std::move(fine), inner, result.axes, with_deviations);
      fine.sums = std::move(species.sums);
      species = std::move(fine);
    }
  }
}

}  // namespace ccfm
