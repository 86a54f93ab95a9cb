#include "density/smoothing.hpp"

#include "results/batch_estimate.hpp"

namespace ccfm {
namespace {

/// Bins that follow one another in kt.
struct KtRun {
  BinTable& table;
  std::size_t ip, first_row, ix;

  [[nodiscard]] std::size_t bin(std::size_t i) const { return table.axes.index(ip, first_row + i, ix); }
  [[nodiscard]] double value(std::size_t i) const { return table.value[bin(i)]; }
  [[nodiscard]] double error(std::size_t i) const { return table.error.empty() ? 0 : table.error[bin(i)]; }
  [[nodiscard]] float* deviations(std::size_t i) const {
    return &table.deviations[ip][table.axes.index(0, first_row + i, ix) * kBatches];
  }

  /// Replaces the first `size` bins by a square matrix times them. Their errors follow.
  void mix(std::span<const double> matrix, std::size_t size) {
    struct Mixed {
      double value = 0, variance = 0;
      std::array<float, kBatches> spread{};
    };
    std::vector<Mixed> mixed(size);
    const bool with_deviations = !table.deviations.empty() && table.is_wanted(ip);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < size; ++j) {
        mixed[i].value += matrix[i * size + j] * value(j);
        mixed[i].variance += std::pow(matrix[i * size + j] * error(j), 2);
      }
      for (std::size_t j = 0; j < size && with_deviations && mixed[i].value != 0; ++j) {
        const auto share = static_cast<float>(matrix[i * size + j] * value(j) / mixed[i].value);
        const float* own = deviations(j);
        for (std::size_t batch = 0; batch < kBatches; ++batch) mixed[i].spread[batch] += share * own[batch];
      }
    }
    for (std::size_t i = 0; i < size; ++i) {
      table.value[bin(i)] = mixed[i].value;
      if (!table.error.empty()) table.error[bin(i)] = std::sqrt(mixed[i].variance);
      if (with_deviations) std::copy_n(mixed[i].spread.begin(), kBatches, deviations(i));
    }
  }
};

/// The share of a term that is kept: none if it is within `errors` of its own from zero, and nearly all far
/// out.
double significant_share(double square, double variance, double errors) {
  return square > errors * errors * variance ? 1 - errors * errors * variance / square : 0;
}

/// The two halves of an outer bin are needed near kt = p only. Well below, the five outer bins around them
/// tell how the weight is shared out, with much less noise. `around` has the logarithms of those.
void rejoin_halves(KtRun halves, std::span<const double, 5> around) {
  constexpr double kLargestBend = 0.25;  // Second differences. With more, the share is off by over 0.5%.
  const double whole = halves.value(0) + halves.value(1);
  const double noise = std::hypot(halves.error(0), halves.error(1));
  for (std::size_t i = 1; i < 4; ++i) {
    const double bend = around[i - 1] - 2 * around[i] + around[i + 1];
    if (!std::isfinite(bend) || (noise > 0 && std::abs(bend) > kLargestBend + 7 * noise / whole)) return;
  }
  // The subdivision of averages by a quartic (D. Donoho, Smooth wavelet decompositions with blocky
  // coefficient kernels, 1993), here of their logarithms.
  const double rise = 11.0 / 32 * (around[3] - around[1]) - 3.0 / 64 * (around[4] - around[0]);
  const double lower = 1 / (1 + std::exp(rise));
  const double detail = halves.value(0) - lower * whole;
  const double kept = noise > 0 ? significant_share(detail * detail, noise * noise / 4, 2.5) : 0;
  const double a = (1 - kept) * lower;
  const double b = (1 - kept) * (1 - lower);
  halves.mix(std::array{a + kept, a, b, b + kept}, 2);
}

void rejoin_halves(BinTable& table, const Axes& outer, double from_kt2) {
  constexpr double kBelowFall = 8;  // In kt². The fall begins near kt = (1 - x) p.
  const Axes& axes = table.axes;
  const std::vector<std::size_t> owners = outer_rows(axes, outer);
  std::vector<std::size_t> first_parts;  // For each outer bin, and after the last.
  for (std::size_t ik = 0; ik <= outer.nkt(); ++ik)
    first_parts.push_back(std::lower_bound(owners.begin(), owners.end(), ik + 1) - owners.begin() - 1);
  std::vector<std::size_t> halved;
  for (std::size_t ik = 2; ik + 2 < outer.nkt(); ++ik) {
    bool even = true;
    for (std::size_t j = ik - 2; j <= ik + 2; ++j)
      even = even && std::abs(outer.ln_kt2_width(j) / outer.ln_kt2_width(ik) - 1) < 0.01;
    if (even && first_parts[ik + 1] - first_parts[ik] == 2 && outer.kt2_edges[ik] >= from_kt2)
      halved.push_back(ik);
  }
  std::vector<double> logarithms(outer.nkt());
  for (std::size_t line = 0; line < axes.np() * axes.nx() && !halved.empty(); ++line) {
    const KtRun run{table, line / axes.nx(), 0, line % axes.nx()};
    for (std::size_t ik = halved.front() - 2; ik <= halved.back() + 2; ++ik) {
      double sum = 0;
      for (std::size_t row = first_parts[ik]; row < first_parts[ik + 1]; ++row) sum += run.value(row);
      logarithms[ik] = std::log(sum / static_cast<double>(first_parts[ik + 1] - first_parts[ik]));
    }
    const double last = std::pow(axes.p[run.ip] * (1 - axes.x_edges[run.ix + 1]), 2) / kBelowFall;
    for (const std::size_t ik : halved) {
      if (outer.kt2_edges[ik + 1] <= last)
        rejoin_halves({table, run.ip, first_parts[ik], run.ix},
                      std::span(logarithms).subspan(ik - 2).first<5>());
    }
  }
}

/// Polynomials in ln(1 + kt²/2σ²) on the lowest bins. A bin's chains go as its range of kt², so they are
/// orthonormal with that weight.
class PlateauBasis {
 public:
  static constexpr std::size_t kMostTerms = 5;

  PlateauBasis(const Axes& axes, std::size_t size, double width2) {
    for (std::size_t i = 0; i < size; ++i) {
      ranges_.push_back(axes.kt2_edges[i + 1] - axes.kt2_edges[i]);
      to_density_.push_back(axes.ln_kt2_width(i) / ranges_[i]);
    }
    for (std::size_t power = 0; power < std::min(size, kMostTerms); ++power) {
      std::vector<double> term(size);
      for (std::size_t i = 0; i < size; ++i) {
        for (const auto& node : gauss_rule<4>()) {
          const double kt2 = axes.kt2_edges[i] + node.position * ranges_[i];
          term[i] += node.weight * std::pow(std::log1p(kt2 / (2 * width2)), power);
        }
      }
      for (const std::vector<double>& lower : terms_) {
        const double overlap = product(term, lower);
        for (std::size_t i = 0; i < size; ++i) term[i] -= overlap * lower[i];
      }
      const double length = std::sqrt(product(term, term));
      for (double& value : term) value /= length;
      terms_.push_back(std::move(term));
    }
  }

  /// Each term is expected to be smaller than the one before, unless it shows otherwise. It is kept as far as
  /// that size exceeds its noise, and what may be lost with the rest becomes the bias.
  void apply(KtRun run) const {
    constexpr double kFall = 0.4;  // From one term to the next, as measured on long runs.
    const std::size_t size = ranges_.size();
    std::vector<double> rest(size);
    double rest_variance = 0;
    for (std::size_t i = 0; i < size; ++i) {
      rest[i] = to_density_[i] * run.value(i);
      rest_variance += ranges_[i] * std::pow(to_density_[i] * run.error(i), 2);
    }
    std::vector<double> kept;
    std::vector<double> bias(size);
    double expected = 0;  // The squared size of a term.
    for (const std::vector<double>& term : terms_) {
      const double amplitude = product(rest, term);
      double variance = 0;
      for (std::size_t i = 0; i < size; ++i) {
        rest[i] -= amplitude * term[i];
        variance += std::pow(ranges_[i] * term[i] * to_density_[i] * run.error(i), 2);
      }
      rest_variance -= variance;
      expected = std::max(kFall * kFall * expected, amplitude * amplitude - 4 * variance);
      const double share =
          kept.emplace_back(kept.size() < 2 || variance == 0 ? 1 : expected / (expected + variance));
      for (std::size_t i = 0; i < size; ++i) bias[i] += std::pow((1 - share) * term[i], 2) * expected;
      expected = share * (share * amplitude * amplitude + variance);
    }
    const double rest_kept = significant_share(product(rest, rest), std::max(rest_variance, 0.0), 1.5);
    std::vector<double> matrix(size * size);
    for (std::size_t i = 0; i < size; ++i) {
      matrix[i * size + i] = rest_kept;
      for (std::size_t k = 0; k < terms_.size(); ++k) {
        const double row = (kept[k] - rest_kept) * terms_[k][i] / to_density_[i];
        for (std::size_t j = 0; j < size; ++j)
          matrix[i * size + j] += row * terms_[k][j] * ranges_[j] * to_density_[j];
      }
      run.table.bias[run.bin(i)] = std::sqrt(bias[i]) / to_density_[i];
    }
    run.mix(matrix, size);
  }

  /// The mean of xA over a bin is its value times this.
  [[nodiscard]] double to_density(std::size_t i) const { return to_density_[i]; }

 private:
  [[nodiscard]] double product(const std::vector<double>& a, const std::vector<double>& b) const {
    double sum = 0;
    for (std::size_t i = 0; i < ranges_.size(); ++i) sum += ranges_[i] * a[i] * b[i];
    return sum;
  }

  std::vector<double> ranges_, to_density_;
  std::vector<std::vector<double>> terms_;
};

/// Every chain of the pb scheme keeps the kt that it started with as a part of its own, so the density has no
/// structure that is narrower than the start.
void smooth_plateau(BinTable& table, double width2) {
  const Axes& axes = table.axes;
  const auto bins_below = [&](double kt2) {
    return static_cast<std::size_t>(std::upper_bound(axes.kt2_edges.begin() + 1, axes.kt2_edges.end(), kt2) -
                                    axes.kt2_edges.begin() - 1);
  };
  const std::size_t core = bins_below(1.2 * width2);
  if (core < 3 || table.error.empty()) return;
  std::vector<PlateauBasis> bases;
  for (std::size_t size = core; size <= bins_below(kEndOfPlateau * width2); ++size)
    bases.emplace_back(axes, size, width2);
  const PlateauBasis& widest = bases.back();
  table.bias.resize(table.value.size());
  for (std::size_t line = 0; line < axes.np() * axes.nx(); ++line) {
    const KtRun run{table, line / axes.nx(), 0, line % axes.nx()};
    double weight = 0;
    double variance = 0;
    for (std::size_t i = 0; i < core; ++i) {
      weight += axes.ln_kt2_width(i) * run.value(i);
      variance += std::pow(axes.ln_kt2_width(i) * run.error(i), 2);
    }
    // The plateau ends where the density has surely changed by a factor of four.
    const double range = axes.kt2_edges[core] - axes.kt2_edges[0];
    const double lowest = (std::abs(weight) - std::sqrt(variance)) / range / 4;
    const double highest = weight != 0 ? 4 * (std::abs(weight) + std::sqrt(variance)) / range : HUGE_VAL;
    std::size_t more = 0;
    for (; more + 1 < bases.size(); ++more) {
      const double density = widest.to_density(core + more) * std::abs(run.value(core + more));
      const double margin = 2 * widest.to_density(core + more) * run.error(core + more);
      if (density + margin < lowest || density - margin > highest) break;
    }
    bases[more].apply(run);
  }
}

}  // namespace

void smooth(BinTable& table, const Axes& outer, const EvolutionSettings& evolution) {
  rejoin_halves(table, outer, kEndOfPlateau * evolution.start_kt2());
  if (!evolution.scheme->has_kt_cut) smooth_plateau(table, evolution.start_kt2());
}

}  // namespace ccfm
