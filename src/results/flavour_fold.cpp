#include "results/flavour_fold.hpp"

#include "results/finalise.hpp"
#include "results/fold_weights.hpp"
#include "results/inner_bins.hpp"
#include "util/parallel.hpp"
#include "util/upper_integral.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

/// One start, for each x bin of the result. Empty if it is zero.
using StartWeights = std::vector<FoldWeights>;

/// One kt bin of a line.
struct LineRow {
  std::vector<float> sums;         ///< [p][term][batch]
  std::vector<std::size_t> first;  ///< [p]: the terms before this are zero, and not filled in.
  std::size_t terms = 0;

  void read(const Tally& tally, std::size_t row, std::vector<double>& column) {
    const TallyShape& shape = tally.shape();
    terms = 2 * shape.nx();
    sums.resize(shape.np * terms * kBatches);
    first.assign(shape.np, terms);
    for (std::size_t ix = 0; ix < shape.nx(); ++ix) {
      const bool filled = tally.read_column(row * shape.nx() + ix, column);
      for (std::size_t ip = 0; ip < shape.np; ++ip) {
        if (!filled && first[ip] == terms) continue;
        float* term = &sums[(ip * terms + 2 * ix) * kBatches];
        for (std::size_t batch = 0; batch < kBatches; ++batch) {
          term[batch] = filled ? static_cast<float>(column[2 * (batch * shape.np + ip)]) : 0;
          term[kBatches + batch] = filled ? static_cast<float>(column[2 * (batch * shape.np + ip) + 1]) : 0;
        }
        if (first[ip] == terms && !is_all_zero(std::span(term, kBatches))) first[ip] = 2 * ix;
      }
    }
  }

  void add(const StartWeights& start, std::size_t ip, std::size_t ix, PerBatch& total) const {
    if (!start.empty() && first[ip] < terms)
      add_fold(start[ix], first[ip], &sums[(ip * terms + first[ip]) * kBatches], total);
  }
};

BinFiller filler_of(const ResultData& kernels, double factor) {
  const PerBatch chains = chains_per_batch(kernels.streams);
  const Divisor divisor(chains, factor * kernels.lines.front().sums.value().start_weight, chains);
  const Axes inner = kernels.inner();
  return {inner, kernels.axes, std::vector(inner.np(), divisor)};
}

class FlavourFold {
 public:
  FlavourFold(const ResultData& kernels, const FlavourInput* input, double factor)
      : kernels_(kernels),
        axes_(kernels.axes),
        seas_(sea_lines(kernels.settings)),
        first_flavours_(kernels.settings.evolution.flavours_at(kernels.settings.evolution.input_scale())),
        filler_(filler_of(kernels, factor)) {
    if (input == nullptr) {
      quarks_ = starts_[Parton::gluon] = starts_[Parton::u] =
          weights_of([](double ln_x) { return ln_x < 0 ? 1.0 : 0.0; });
    } else {
      std::vector<double> all(UpperIntegral::kSamples);
      for (const auto& [parton, samples] : input->samples) {
        if (!is_all_zero(std::span(samples)))
          starts_[parton] = weights_of(UpperIntegral(samples, axes_.x_edges.front(), 0));
        if (is_flavour(parton))
          std::transform(all.begin(), all.end(), samples.begin(), all.begin(), std::plus());
      }
      quarks_ = weights_of(UpperIntegral(all, axes_.x_edges.front(), 0));
    }
    for (const Parton parton : all_flavours()) starts_.try_emplace(parton);
  }

  [[nodiscard]] const BinFiller& filler() const { return filler_; }

  /// Room for a thread to work in.
  struct Room {
    std::vector<std::vector<LineRow>> parts;  ///< [inner row][line]
    std::vector<double> column;
  };

  void fill_row(std::size_t row, std::vector<Species>& species, Room& room) const {
    const std::size_t parts = filler_.parts(row);
    room.parts.resize(std::max(room.parts.size(), parts), std::vector<LineRow>(kernels_.lines.size()));
    for (std::size_t part = 0; part < parts; ++part) {
      for (std::size_t i = 0; i < kernels_.lines.size(); ++i)
        room.parts[part][i].read(kernels_.lines[i].sums.value().tally, filler_.first_part(row) + part,
                                 room.column);
    }
    std::vector<PerBatch> sums(species.size() * parts);
    for (std::size_t ip = 0; ip < filler_.inner().np(); ++ip) {
      const auto is_reached = [&](const std::vector<LineRow>& lines) {
        return std::any_of(lines.begin(), lines.end(),
                           [&](const LineRow& line) { return line.first[ip] < line.terms; });
      };
      if (std::none_of(room.parts.begin(), room.parts.begin() + static_cast<std::ptrdiff_t>(parts),
                       is_reached))
        continue;
      for (std::size_t ix = 0; ix < axes_.nx(); ++ix) {
        for (std::size_t part = 0; part < parts; ++part) {
          const std::vector<LineRow>& lines = room.parts[part];
          const auto shared = shared_parts(lines, ip, ix);
          for (std::size_t i = 0; i < species.size(); ++i) {
            const Parton parton = species[i].parton;
            PerBatch& own = sums[i * parts + part] = shared[flavour_number(parton)];
            if (!is_flavour(parton)) continue;
            lines[lines.size() - 2].add(starts_.at(parton), ip, ix, own);
            lines[lines.size() - 1].add(starts_.at(antiparticle(parton)), ip, ix, own);
          }
        }
        for (std::size_t i = 0; i < species.size(); ++i)
          filler_.fill(species[i], ip, row, ix, std::span(sums).subspan(i * parts, parts));
      }
    }
  }

 private:
  template <class Number>
  [[nodiscard]] StartWeights weights_of(const Number& number) const {
    StartWeights weights;
    for (std::size_t ix = 0; ix < axes_.nx(); ++ix) {
      weights.emplace_back(kernels_.lines.front().sums.value().tally.shape().ln_x_edges, number,
                           std::log(axes_.x_edges[ix]), std::log(axes_.x_edges[ix + 1]));
    }
    return weights;
  }

  /// By flavour_number: the gluon, and what each flavour has of the seas.
  [[nodiscard]] std::array<PerBatch, 7> shared_parts(const std::vector<LineRow>& lines, std::size_t ip,
                                                     std::size_t ix) const {
    std::array<PerBatch, 7> parts{};
    for (std::size_t line = 0; line <= seas_; ++line) {
      PerBatch sums{};
      lines[line].add(starts_.at(Parton::gluon), ip, ix, sums);
      lines[seas_ + 1 + line].add(quarks_, ip, ix, sums);
      if (line == 0) parts[0] = sums;
      const std::size_t flavours = line == 0 ? 0 : first_flavours_ + line - 1;
      for (std::size_t flavour = 1; flavour <= flavours; ++flavour) {
        const double share = 0.5 / static_cast<double>(flavours);
        for (std::size_t batch = 0; batch < kBatches; ++batch) parts[flavour][batch] += share * sums[batch];
      }
    }
    return parts;
  }

  const ResultData& kernels_;
  const Axes& axes_;
  std::size_t seas_;
  std::size_t first_flavours_;
  BinFiller filler_;
  std::map<Parton, StartWeights> starts_;
  StartWeights quarks_;  ///< All of them together.
};

}  // namespace

std::vector<Species> fold_flavours(const ResultData& kernels, const FlavourInput* input, double factor,
                                   bool with_deviations, std::size_t threads) {
  const FlavourFold fold(kernels, input, factor);
  std::vector<Species> species;
  for (const Parton parton : all_flavours()) species.push_back(fold.filler().blank(parton, with_deviations));
  std::vector<FlavourFold::Room> rooms(threads);
  parallel_for(kernels.axes.rows(), threads,
               [&](std::size_t row, std::size_t thread) { fold.fill_row(row, species, rooms[thread]); });
  return species;
}

}  // namespace ccfm
