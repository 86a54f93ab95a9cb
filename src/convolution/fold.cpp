#include "convolution/fold.hpp"

#include "convolution/bin_weights.hpp"
#include "results/bin_filler.hpp"
#include "util/flush_to_zero.hpp"
#include "util/parallel.hpp"
#include "util/upper_integral.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

/// The sum of some starts, as it acts on a kernel.
struct FoldedStart {
  std::vector<BinWeights> bins;  ///< For each x bin of the result. Empty if the start is zero.
  bool has_negative = false;
};

FoldedStart folded_start(const KernelMoments& kernel, const std::vector<Parton>& partons,
                         const SampledStart* start) {
  const std::vector<double>& edges = kernel.axes.x_edges;
  FoldedStart folded;
  std::function<double(double)> number;
  if (start != nullptr) {
    std::vector<double> sum(UpperIntegral::kSamples);
    for (const Parton parton : partons)
      std::transform(sum.begin(), sum.end(), start->samples.at(parton).begin(), sum.begin(), std::plus());
    folded.has_negative = *std::min_element(sum.begin(), sum.end()) < 0;
    if (!is_all_zero(std::span(sum))) number = UpperIntegral(sum, edges.front(), 0);
  } else if (std::find(partons.begin(), partons.end(), kernel.layout.source) != partons.end()) {
    number = [](double ln_x) { return ln_x < 0 ? 1.0 : 0.0; };
  }
  for (std::size_t ix = 0; number && ix < kernel.axes.nx(); ++ix)
    folded.bins.emplace_back(kernel.ln_x_edges, number, std::log(edges[ix]), std::log(edges[ix + 1]));
  return folded;
}

class GridFold {
 public:
  GridFold(std::span<const KernelMoments> kernels, const SampledStart* start, const Selection& selection)
      : selection_(selection) {
    for (const KernelMoments& kernel : kernels) {
      for (const Contribution& contribution : kernel.layout.contributions) {
        if (start == nullptr || start->samples.contains(contribution.from.front()))
          add(kernel, contribution, start);
      }
    }
  }

  std::vector<Species> run() {
    if (species_.empty()) return {};
    const Axes& outer = fillers_.front().outer();
    std::vector<Room> rooms(selection_.threads);
    parallel_for(outer.rows(), selection_.threads, [&](std::size_t row, std::size_t thread) {
      [[maybe_unused]] const FlushToZero flush;
      if (selection_.has_row(outer, row)) fill_row(row, rooms[thread]);
    });
    std::sort(species_.begin(), species_.end(),
              [](const Species& a, const Species& b) { return a.parton < b.parton; });
    return std::move(species_);
  }

 private:
  /// A contribution, with places in the lists of this class.
  struct Term {
    std::size_t line;
    const FoldedStart* start;
    std::vector<std::pair<std::size_t, double>> species;
    bool is_positive;
  };

  /// Where a thread works.
  struct Room {
    std::vector<KernelRow> read;         ///< [part][line]
    std::vector<const KernelRow*> rows;  ///< The same, wherever they are kept.
    std::vector<PerBatch> sums;          ///< [species][part]
  };

  void add(const KernelMoments& kernel, const Contribution& contribution, const SampledStart* start) {
    Term term{};
    for (const auto& [parton, share] : contribution.to) {
      if (selection_.has(parton))
        term.species.emplace_back(place_of(parton, kernel, contribution.from.front(), start), share);
    }
    if (term.species.empty()) return;
    const auto key = std::pair(&kernel, contribution.from);
    if (!starts_.contains(key)) starts_[key] = folded_start(kernel, contribution.from, start);
    term.start = &starts_[key];
    if (term.start->bins.empty()) return;
    const auto line = std::pair(&kernel, contribution.line);
    term.line = std::find(lines_.begin(), lines_.end(), line) - lines_.begin();
    if (term.line == lines_.size()) lines_.push_back(line);
    term.is_positive = !kernel.layout.has_negative_rates && !term.start->has_negative;
    terms_.push_back(std::move(term));
  }

  /// All contributions to a species have one normalisation, so the first gives it.
  std::size_t place_of(Parton parton, const KernelMoments& kernel, Parton from, const SampledStart* start) {
    const auto found = std::find_if(species_.begin(), species_.end(),
                                    [&](const Species& one) { return one.parton == parton; });
    if (found != species_.end()) return found - species_.begin();
    const Normalisation normalisation = normalisation_of(kernel, start != nullptr ? *start : no_start_, from);
    std::vector<Divisor> divisors;
    divisors.reserve(normalisation.parts.size());
    for (const PerBatch& parts : normalisation.parts)
      divisors.emplace_back(parts, normalisation.target, kernel.chains);
    species_.push_back(
        fillers_.emplace_back(kernel.axes, kernel.outer, std::move(divisors), selection_).blank(parton));
    return species_.size() - 1;
  }

  void fill_row(std::size_t row, Room& room) {
    const BinFiller& grid = fillers_.front();
    const std::size_t parts = grid.parts(row);
    room.read.resize(std::max(room.read.size(), parts * lines_.size()));
    room.rows.clear();
    for (std::size_t i = 0; i < parts * lines_.size(); ++i) {
      const auto [kernel, line] = lines_[i % lines_.size()];
      room.rows.push_back(&kernel->row(line, grid.first_part(row) + i / lines_.size(), room.read[i]));
    }
    for (std::size_t ip = 0; ip < grid.inner().np(); ++ip) {
      const double p = grid.inner().p[ip];
      if (!grid.wants_slice(ip) || p < selection_.p.low || p > selection_.p.high) continue;
      for (std::size_t ix = 0; ix < grid.outer().nx() && sum_bin(ip, ix, parts, room); ++ix) {
        for (std::size_t i = 0; i < species_.size(); ++i)
          fillers_[i].fill(species_[i], ip, row, ix, std::span(room.sums).subspan(i * parts, parts));
      }
    }
  }

  /// Returns whether any chain has reached the slice in this row.
  bool sum_bin(std::size_t ip, std::size_t ix, std::size_t parts, Room& room) const {
    room.sums.assign(species_.size() * parts, {});
    bool reached = false;
    PerBatch folded;
    for (std::size_t part = 0; part < parts; ++part) {
      for (const Term& term : terms_) {
        const KernelTerms& terms = (*room.rows[part * lines_.size() + term.line])[ip];
        reached = reached || !terms.sums.empty();
        if (!term.start->bins[ix].fold(terms, folded)) continue;
        // Where a density ends, the linear shape inside a bin of the kernel can give a little less than zero.
        if (term.is_positive && !terms.has_negative && total_of(folded) < 0) continue;
        for (const auto& [species, share] : term.species) {
          PerBatch& sums = room.sums[species * parts + part];
          for (std::size_t batch = 0; batch < kBatches; ++batch) sums[batch] += share * folded[batch];
        }
      }
    }
    return reached;
  }

  const Selection& selection_;
  const SampledStart no_start_{};
  std::map<std::pair<const KernelMoments*, std::vector<Parton>>, FoldedStart> starts_;
  std::vector<std::pair<const KernelMoments*, std::size_t>> lines_;
  std::vector<Term> terms_;
  std::vector<Species> species_;
  std::vector<BinFiller> fillers_;  ///< For each species.
};

}  // namespace

Normalisation normalisation_of(const KernelMoments& kernel, const SampledStart& start, Parton parton) {
  if (!kernel.layout.is_normalised) return {std::vector(kernel.axes.np(), kernel.chains), kernel.factor};
  const double x_min = kernel.axes.x_edges.front();
  const std::vector<double>& samples = start.samples.at(parton);
  const auto own = start.valence_numbers.find(parton);
  const double number = own != start.valence_numbers.end() ? own->second : valence_number(parton);
  return {kernel.slice_sums.weighted(carried_in_fold(kernel.ln_x_edges, samples, x_min, kernel.valence())),
          kernel.factor * (kernel.valence() ? number : carried_by(samples, x_min, false))};
}

std::vector<Species> fold(std::span<const KernelMoments> kernels, const SampledStart* start,
                          const Selection& selection) {
  if (kernels.empty() || kernels.front().chains[1] > 0 || !kernels.front().tallies.empty())
    return GridFold(kernels, start, selection).run();

  // A text grid is one batch, and has no errors.
  Selection plain = selection;
  plain.with_deviations = false;
  std::vector<Species> species = GridFold(kernels, start, plain).run();
  for (Species& one : species) std::fill(one.error.begin(), one.error.end(), 0.0);
  return species;
}

SampledStart start_for(const KernelMoments& kernel, const XFunction& input) {
  const auto checked = [&](double x) { return checked_input(input, x); };
  return {{{kernel.layout.source, UpperIntegral::samples_of(checked, kernel.axes.x_edges.front())}}};
}

std::vector<Species> fold(const KernelMoments& kernel, const XFunction& input) {
  const SampledStart start = start_for(kernel, input);
  return fold({&kernel, 1}, &start, {true});
}

}  // namespace ccfm
