#include "results/binning.hpp"

#include <algorithm>

#include "results/bin_filler.hpp"
#include "util/parallel.hpp"
#include "util/upper_integral.hpp"

namespace ccfm {
namespace {

void fill_species(Species& species, const Tally& tally, const BinFiller& filler, std::size_t threads) {
  const Axes& axes = filler.outer();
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
  parallel_for(axes.rows(), threads, [&](std::size_t row, std::size_t /*thread*/) {
    const std::size_t parts = filler.parts(row);
    std::vector<PerBatch> sums;  // [p][part]
    for (std::size_t i = 0; i < shape.nx() && owner[i] < axes.nx(); ++i) {
      for (std::size_t part = 0; part < parts; ++part) {
        const std::size_t column = (filler.first_part(row) + part) * shape.nx() + i;
        sums.resize(std::max(sums.size(), tally.slices_reached(column).second * parts));
        tally.for_each_sum(column, [&](std::size_t batch, std::size_t ip, double weight, double /*moment*/) {
          sums[ip * parts + part][batch] += weight;
        });
      }
      if (i + 1 < shape.nx() && owner[i + 1] == owner[i]) continue;
      for (std::size_t ip = 0; ip < sums.size() / parts; ++ip)
        filler.fill(species, ip, row, owner[i], std::span(sums).subspan(ip * parts, parts));
      sums.clear();
    }
  });
}

}  // namespace

SliceSums::SliceSums(std::span<const Tally> tallies, std::size_t threads) {
  const TallyShape& shape = tallies.front().shape();
  terms = 2 * shape.nx();
  sums.resize(shape.np * terms);
  parallel_for(kBatches, threads, [&](std::size_t batch, std::size_t /*thread*/) {
    std::vector<std::array<double, 2>> own(shape.nx() * shape.np);
    for (const Tally& tally : tallies) {
      for (std::size_t row = 0; row < shape.nk; ++row) {
        for (std::size_t ix = 0; ix < shape.nx(); ++ix) {
          tally.for_each_sum(row, ix, batch,
                             [slices = &own[ix * shape.np]](std::size_t ip, double weight, double moment) {
                               slices[ip] = {slices[ip][0] + weight, slices[ip][1] + moment};
                             });
        }
      }
    }
    for (std::size_t i = 0; i < own.size(); ++i) {
      for (const std::size_t term : {0, 1})
        sums[i % shape.np * terms + 2 * (i / shape.np) + term][batch] = own[i][term];
    }
  });
}

std::vector<PerBatch> SliceSums::weighted(const std::vector<TermWeights>& weights) const {
  std::vector<PerBatch> totals(sums.size() / terms);
  for (std::size_t i = 0; i < sums.size(); i += 2) {
    for (std::size_t batch = 0; batch < kBatches; ++batch)
      totals[i / terms][batch] += weights[i % terms / 2](sums[i][batch], sums[i + 1][batch]);
  }
  return totals;
}

std::vector<PerBatch> conserved_sums(const CascadeSums& cascade, std::size_t threads) {
  const auto carried = [&](double ln_x) { return is_valence(cascade.layout.source) ? 1 : std::exp(ln_x); };
  return SliceSums(cascade.tallies, threads)
      .weighted(term_weights(cascade.tallies.front().shape().ln_x_edges, carried));
}

double carried_by(std::span<const double> start, double x_min, bool valence) {
  return UpperIntegral(start, x_min, valence ? 0 : 1)(std::log(x_min));
}

// A chain at xi keeps that part of the start on the grid which lies above x_min/xi.
std::vector<TermWeights> carried_in_fold(const std::vector<double>& ln_xi_edges,
                                         std::span<const double> start, double x_min, bool valence) {
  const UpperIntegral above(start, x_min, valence ? 0 : 1);
  return term_weights(ln_xi_edges, [&](double ln_xi) {
    return (valence ? 1 : std::exp(ln_xi)) * above(std::log(x_min) - ln_xi);
  });
}

std::vector<double> raw_shares(const CascadeSums& cascade, std::uint64_t chains) {
  std::vector<double> shares;
  for (const PerBatch& parts : conserved_sums(cascade))
    shares.push_back(total_of(parts) * cascade.start_weight /
                     (static_cast<double>(chains) * cascade.conserved));
  return shares;
}

std::vector<Species> binned_species(const ResultData& result, const CascadeSums& cascade,
                                    const Selection& selection) {
  const PerBatch chains = chains_per_batch(result.streams);
  const Axes inner = result.inner();
  std::vector divisors(inner.np(), Divisor(chains, cascade.start_weight, chains));
  if (cascade.layout.is_normalised) {
    const std::vector<PerBatch> carried = conserved_sums(cascade, selection.threads);
    for (std::size_t ip = 0; ip < inner.np(); ++ip)
      divisors[ip] = Divisor(carried[ip], cascade.conserved, chains);
  }
  const BinFiller filler(inner, result.axes, std::move(divisors), selection);
  std::vector<Species> species;
  for (const Contribution& line : cascade.layout.contributions) {
    const Parton parton = line.to.front().first;
    if (selection.has(parton))
      fill_species(species.emplace_back(filler.blank(parton)), cascade.tallies[line.line], filler,
                   selection.threads);
  }
  return species;
}

}  // namespace ccfm
