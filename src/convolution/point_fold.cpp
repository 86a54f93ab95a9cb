#include "convolution/point_fold.hpp"

#include <numeric>

#include "density/domain.hpp"
#include "density/field.hpp"
#include "density/smoothing.hpp"
#include "util/fail.hpp"

namespace ccfm {
namespace {

double sum_of_batches(const auto* batches) { return std::accumulate(batches, batches + kBatches, 0.0); }

/// One term of the kernel per ln kt², as a function of p and kt². Each slice is multiplied by its scale.
Field term_field(const KernelMoments& kernel, Parton parton, std::size_t term,
                 const std::vector<double>& scales) {
  const Axes& axes = kernel.axes;
  const std::vector<KernelRow>& rows = kernel.rows[kernel.line_of(parton)];
  std::vector<double> data;
  for (std::size_t ip = 0; ip < axes.np(); ++ip) {
    for (std::size_t ik = 0; ik < axes.nkt(); ++ik) {
      const KernelTerms& row = rows[ik + 1][ip];
      const bool held = !row.sums.empty() && term >= row.first;
      const double sum = held ? sum_of_batches(&row.sums[(term - row.first) * kBatches]) : 0;
      data.push_back(std::max(scales[ip] * row.unit * sum, 0.0) / axes.ln_kt2_width(ik));
    }
  }
  // The table has one bin in x, at the top of the term's. Smoothing needs it to know where the fall in kt
  // begins.
  const std::vector<double>& edges = kernel.ln_x_edges;
  const double high = std::exp(edges[std::min(term / 2 + 1, edges.size() - 1)]);
  BinTable table{{{0.99 * high, high}, axes.kt2_edges, axes.p}, BinTable::Kind::averages, std::move(data)};
  smooth(table, kernel.outer, kernel.evolution);
  return {table, {kernel.evolution, parton}};
}

}  // namespace

PointFold::PointFold(const KernelMoments& kernel, Parton parton, std::span<const Point> points,
                     const std::function<void()>& poll) {
  constexpr std::size_t kBetweenPolls = 8192;
  const Axes& axes = kernel.axes;
  const NodeBasis basis(axes.x_edges.front());
  nodes_ = basis.nodes();
  std::vector<Point> inside(points.begin(), points.end());
  for (Point& point : inside) {
    Domain(axes).admit(point, Outside::error);
    const auto above =
        static_cast<std::size_t>(std::upper_bound(axes.p.begin(), axes.p.end(), point.p) - axes.p.begin());
    const double share = above < axes.np() ? std::log(point.p / axes.p[above - 1]) /
                                                 std::log(axes.p[above] / axes.p[above - 1])
                                           : 0;
    points_.push_back({{}, above - 1, share});
  }
  std::vector<double> scales(axes.np(), kernel.factor);
  if (kernel.layout.is_normalised) {
    prepare_normalisation(kernel, basis, scales);
  } else {
    for (double& scale : scales) scale /= total_of(kernel.chains);
  }

  const auto& edges = kernel.ln_x_edges;
  for (std::size_t bin = 0; bin < edges.size(); ++bin) {
    const Field weights = term_field(kernel, parton, 2 * bin, scales);
    const Field moments = term_field(kernel, parton, 2 * bin + 1, scales);
    for (std::size_t i = 0; i < inside.size(); ++i) {
      if (poll && (bin * inside.size() + i) % kBetweenPolls == 0) poll();
      const double ln_x = std::log(inside[i].x);
      const Place place = {std::log(inside[i].p), std::log(inside[i].kt2), 0};
      const double weight = weights.value(place) / inside[i].kt2;
      const bool has_moment = bin + 1 < edges.size() && edges[bin + 1] > ln_x;
      const double moment = has_moment ? std::min(moments.value(place) / inside[i].kt2, weight) : 0;
      const auto add = [&](double ln_xi, const TermWeights& node) {
        basis.add(points_[i].density, ln_x - ln_xi, node(weight, moment));
      };
      for_each_node<8>(edges, bin, add, ln_x);  // The start ends at x = 1, so xi is at least x.
    }
  }
}

// The kernel is first scaled to carry 1 at every slice. What is left to divide by, the share that stays above
// the grid's lowest x, then varies so slowly with p that a straight line between the slices is enough.
void PointFold::prepare_normalisation(const KernelMoments& kernel, const NodeBasis& basis,
                                      std::vector<double>& scales) {
  const int power = kernel.valence() ? 0 : 1;
  const double ln_x_min = std::log(kernel.axes.x_edges.front());
  const auto& edges = kernel.ln_x_edges;
  valence_number_ = kernel.valence() ? valence_number(kernel.layout.source) : 0;
  carried_.assign(kernel.axes.np(), Combination(nodes_.size()));
  std::vector<double> totals(kernel.axes.np());

  started_.assign(nodes_.size(), 0);  // Integrates the input from `reached` up to x = 1.
  double reached = 0;
  const auto add_kernel_at = [&](double ln_xi, std::size_t bin, const TermWeights& amount) {
    const double from = std::min(ln_x_min - ln_xi, reached);
    for (const auto& node : gauss_rule<8>()) {
      const double ln_x = std::lerp(from, reached, node.position);
      basis.add(started_, ln_x, (reached - from) * node.weight * std::exp(power * ln_x));
    }
    reached = from;
    for (std::size_t ip = 0; ip < carried_.size(); ++ip) {
      const PerBatch* sums = &kernel.slice_sums.sums[ip * kernel.terms() + 2 * bin];
      const double weight = std::exp(power * ln_xi) * amount(total_of(sums[0]), total_of(sums[1]));
      totals[ip] += weight;
      for (std::size_t n = 0; n < nodes_.size(); ++n) carried_[ip][n] += weight * started_[n];
    }
  };
  for (std::size_t bin = 0; bin < edges.size(); ++bin)
    for_each_node<4>(edges, bin,
                     [&](double ln_xi, const TermWeights& node) { add_kernel_at(ln_xi, bin, node); });
  for (std::size_t ip = 0; ip < carried_.size(); ++ip) {
    const double inverse = totals[ip] > 0 ? 1 / totals[ip] : 0;
    scales[ip] *= inverse;
    for (double& weight : carried_[ip]) weight *= inverse;
  }
}

void PointFold::evaluate(const std::function<Jet(double x)>& input, std::span<double> values,
                         std::span<double> gradients) const {
  constexpr std::size_t kParameters = std::tuple_size_v<Parameters>;
  if (values.size() != size() || (!gradients.empty() && gradients.size() != size() * kParameters)) {
    reject("the output arrays do not match the {} prepared points", size());
  }
  std::vector<Jet> samples(nodes_.size());
  std::transform(nodes_.begin(), nodes_.end(), samples.begin(), input);
  const auto apply = [&](const Combination& combination) {
    Jet sum{};
    for (std::size_t n = 0; n < combination.size(); ++n) {
      for (std::size_t j = 0; j < sum.size(); ++j) sum[j] += combination[n] * samples[n][j];
    }
    return sum;
  };
  const Jet target = valence_number_ > 0 ? Jet{valence_number_} : apply(started_);
  std::vector<Jet> factors;
  for (const Combination& combination : carried_) {
    const Jet carried = apply(combination);
    Jet& factor = factors.emplace_back(Jet{1});
    if (carried[0] <= 0) continue;
    factor[0] = target[0] / carried[0];
    for (std::size_t j = 1; j <= kParameters; ++j)
      factor[j] = (target[j] - factor[0] * carried[j]) / carried[0];
  }
  for (std::size_t i = 0; i < size(); ++i) {
    const Prepared& point = points_[i];
    Jet density = apply(point.density);
    if (density[0] < 0) density = {};
    Jet factor{1};
    for (std::size_t j = 0; j <= kParameters && !factors.empty(); ++j) {
      const double here = factors[point.slice][j];
      factor[j] =
          here + point.next_share * (factors[std::min(point.slice + 1, factors.size() - 1)][j] - here);
    }
    values[i] = factor[0] * density[0];
    for (std::size_t j = 1; j <= kParameters && !gradients.empty(); ++j)
      gradients[i * kParameters + j - 1] = factor[0] * density[j] + factor[j] * density[0];
  }
}

void PointFold::evaluate(const XFunction& input, std::span<double> values) const {
  evaluate([&](double x) { return Jet{checked_input(input, x)}; }, values, {});
}

}  // namespace ccfm
