#include "results/finalise.hpp"

#include <algorithm>

#include "results/flavour_fold.hpp"
#include "results/inner_bins.hpp"
#include "util/parallel.hpp"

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
    std::vector<double> column;
    std::vector<PerBatch> sums;  // [p][part]
    for (std::size_t i = 0; i < shape.nx() && owner[i] < axes.nx(); ++i) {
      for (std::size_t part = 0; part < parts; ++part) {
        if (!tally.read_column((filler.first_part(row) + part) * shape.nx() + i, column)) continue;
        sums.resize(shape.np * parts);
        for (std::size_t batch = 0; batch < kBatches; ++batch) {
          for (std::size_t ip = 0; ip < shape.np; ++ip)
            sums[ip * parts + part][batch] += column[2 * (batch * shape.np + ip)];
        }
      }
      if (i + 1 < shape.nx() && owner[i + 1] == owner[i]) continue;
      for (std::size_t ip = 0; ip < sums.size() / parts; ++ip)
        filler.fill(species, ip, row, owner[i], std::span(sums).subspan(ip * parts, parts));
      sums.clear();
    }
  });
}

}  // namespace

std::vector<PerBatch> conserved_sums(std::span<const Species> cascade, std::size_t threads) {
  const TallyShape& shape = cascade.front().sums.value().tally.shape();
  const bool valence = is_valence(cascade.front().parton);
  const auto lines =
      term_weights(shape.ln_x_edges, [&](double ln_x) { return valence ? 1 : std::exp(ln_x); });
  // Each row has sums of its own, so that no bit depends on the threads.
  std::vector<std::vector<double>> rows(cascade.size() * shape.nk, std::vector<double>(kBatches * shape.np));
  parallel_for(rows.size(), threads, [&](std::size_t row, std::size_t /*thread*/) {
    const Tally& tally = cascade[row / shape.nk].sums.value().tally;
    std::vector<double> column;
    for (std::size_t ix = 0; ix < shape.nx(); ++ix) {
      if (!tally.read_column(row % shape.nk * shape.nx() + ix, column)) continue;
      const TermWeights line = lines[ix];
      for (std::size_t j = 0; j < rows[row].size(); ++j)
        rows[row][j] += line.a * column[2 * j] + line.b * column[2 * j + 1];
    }
  });
  std::vector<PerBatch> sums(shape.np);
  for (const std::vector<double>& flat : rows) {
    for (std::size_t j = 0; j < flat.size(); ++j) sums[j % shape.np][j / shape.np] += flat[j];
  }
  return sums;
}

std::vector<double> raw_shares(std::span<const Species> cascade, std::uint64_t chains) {
  const Sums& sums = cascade.front().sums.value();
  std::vector<double> shares;
  for (const PerBatch& parts : conserved_sums(cascade))
    shares.push_back(total_of(parts) * sums.start_weight / (static_cast<double>(chains) * sums.conserved));
  return shares;
}

void finalise(ResultData& result, bool with_deviations, std::size_t threads) {
  if (result.settings.evolution.pb()) {
    result.species.clear();
    result.species = fold_flavours(result, result.input.get(), 1, with_deviations, threads);
    return;
  }
  const PerBatch chains = chains_per_batch(result.streams);
  const Axes inner = result.inner();
  for (const auto cascade : cascades_of(result)) {
    Sums& first = cascade.front().sums.value();
    first.conserved_by_batch = conserved_sums(cascade, threads);
    std::vector<Divisor> divisors;
    divisors.reserve(inner.np());
    for (const PerBatch& parts : first.conserved_by_batch) {
      divisors.push_back(result.settings.evolution.normalise ? Divisor(parts, first.conserved, chains)
                                                             : Divisor(chains, first.start_weight, chains));
    }
    const BinFiller filler(inner, result.axes, std::move(divisors));
    for (Species& species : cascade) {
      Species filled = filler.blank(species.parton, with_deviations);
      fill_species(filled, species.sums.value().tally, filler, threads);
      // The sums stay where they are, as a running engine may be looking at their shape.
      species.inner = std::move(filled.inner);
      static_cast<Bins&>(species) = std::move(static_cast<Bins&>(filled));
    }
  }
}

}  // namespace ccfm
