#include "convolution/kernel_moments.hpp"

#include <utility>

#include "convolution/text_moments.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

void read_row(const Tally& tally, std::size_t kt, KernelRow& row) {
  const TallyShape& shape = tally.shape();
  const std::size_t terms = 2 * shape.nx();
  row.resize(shape.np);
  std::vector<int> exponents(shape.np, -Tally::kLargestExponent);
  for (KernelTerms& own : row) own.first = terms;
  for (std::size_t ix = shape.nx(); ix-- > 0;) {
    const std::size_t column = kt * shape.nx() + ix;
    const auto [first, end] = tally.slices_reached(column);
    for (std::size_t ip = first; ip < end; ++ip) {
      row[ip].first = 2 * ix;
      exponents[ip] = std::max(exponents[ip], tally.units()[column * shape.np + ip]);
    }
  }

  std::vector<double> per_unit;
  for (std::size_t ip = 0; ip < shape.np; ++ip) {
    row[ip].sums.assign((terms - row[ip].first) * kBatches, 0);
    row[ip].unit = std::ldexp(1.0, exponents[ip]);
    row[ip].has_negative = false;
    per_unit.push_back(1 / row[ip].unit);
  }
  for (std::size_t ix = 0; ix < shape.nx(); ++ix) {
    tally.for_each_sum(kt * shape.nx() + ix,
                       [&](std::size_t batch, std::size_t ip, double weight, double moment) {
                         float* pair = &row[ip].sums[(2 * ix - row[ip].first) * kBatches + batch];
                         pair[0] = static_cast<float>(weight * per_unit[ip]);
                         pair[kBatches] = static_cast<float>(moment * per_unit[ip]);
                         row[ip].has_negative |= weight < 0;
                       });
  }
}

bool takes(const Contribution& contribution, Parton parton) {
  return std::find(contribution.from.begin(), contribution.from.end(), parton) != contribution.from.end();
}

bool takes(const CascadeLayout& layout, Parton parton) {
  return std::any_of(layout.contributions.begin(), layout.contributions.end(),
                     [&](const Contribution& one) { return takes(one, parton); });
}

/// Gluon and sea share a start.
Parton start_of(Parton parton) { return parton == Parton::sea ? Parton::gluon : parton; }

}  // namespace

const KernelRow& KernelMoments::row(std::size_t line, std::size_t kt, KernelRow& room) const {
  if (tallies.empty()) return rows[line][kt];
  read_row(tallies[line], kt, room);
  return room;
}

std::size_t KernelMoments::line_of(Parton parton) const {
  for (const Contribution& one : layout.contributions) {
    if (one.to.front().first == parton) return one.line;
  }
  reject("the kernel does not make the {}", name_of(parton));
}

KernelMoments kernel_view(const ResultData& result, const CascadeSums& cascade, std::size_t threads) {
  KernelMoments kernel{cascade.layout, result.settings.evolution, result.inner(), result.axes};
  kernel.ln_x_edges = cascade.tallies.front().shape().ln_x_edges;
  const double ln_top = kernel.ln_x_edges.back();
  for (double& edge : kernel.ln_x_edges) edge -= ln_top;
  kernel.chains = chains_per_batch(result.streams);
  kernel.factor = cascade.layout.carries_factor ? result.settings.start.factor : 1;
  if (cascade.layout.is_normalised) kernel.slice_sums = SliceSums(cascade.tallies, threads);
  kernel.tallies = cascade.tallies;
  return kernel;
}

bool has_kernel(const ResultData& result, Parton parton) {
  const auto is_its_kernel = [&](const CascadeSums& one) {
    return one.layout.is_folded && takes(one.layout, start_of(parton));
  };
  const bool is_there =
      result.find(parton) != nullptr || (parton == Parton::gluon && result.find(Parton::sea) != nullptr);
  return (is_there && result.is_kernel(parton)) ||
         std::any_of(result.cascades.begin(), result.cascades.end(), is_its_kernel);
}

KernelMoments kernel_moments(const ResultData& result, Parton parton) {
  if (result.settings.evolution.scheme->has_flavours)
    reject(R"(the kernels of scheme = "{}" are folded with all flavours of a set at once; use fold_set)",
           result.settings.evolution.scheme->name);
  if (!has_kernel(result, parton)) {
    reject(
        R"(the {} in this result is a density, not a kernel, so it cannot be folded; evolve with form = "kernel")",
        name_of(result.at(parton).parton));
  }
  const Parton start = start_of(parton);
  if (result.provenance == Provenance::text_grid) {
    Settings settings = result.settings;
    settings.evolution.sea = Sea::collinear;  // A text grid may have a sea, and does not say so.
    const auto layouts = settings.cascades();
    KernelMoments kernel{
        *std::find_if(layouts.begin(), layouts.end(), [&](const auto& one) { return takes(one, start); }),
        result.settings.evolution, result.axes, result.axes};
    fill_from_text_grid(kernel, result);
    return kernel;
  }

  const auto cascade = std::find_if(result.cascades.begin(), result.cascades.end(),
                                    [&](const CascadeSums& one) { return takes(one.layout, start); });
  if (cascade == result.cascades.end() || result.chains() == 0)
    reject("this kernel has no sums, which a fold needs");
  KernelMoments kernel = kernel_view(result, *cascade, 1);
  std::erase_if(kernel.layout.contributions, [&](const Contribution& one) { return !takes(one, start); });
  kernel.layout.source = start;
  for (const Tally& tally : std::exchange(kernel.tallies, {})) {
    std::vector<KernelRow>& rows = kernel.rows.emplace_back(kernel.axes.rows());
    for (std::size_t kt = 0; kt < rows.size(); ++kt) read_row(tally, kt, rows[kt]);
  }
  return kernel;
}

}  // namespace ccfm
