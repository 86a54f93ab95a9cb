#include "density/coordinates.hpp"

namespace ccfm {
namespace {

std::vector<double> mapped(std::span<const double> values, double (*map)(double)) {
  std::vector<double> result(values.size());
  std::transform(values.begin(), values.end(), result.begin(), map);
  return result;
}

double logarithm(double value) { return std::log(value); }

}  // namespace

Dimension p_dimension(const Axes& axes) { return Dimension(mapped(axes.p, logarithm)); }

Dimension kt2_dimension(const Axes& axes) {
  return Dimension::of_bins(mapped(axes.kt2_edges, logarithm), std::identity(), false);
}

Dimension x_dimension(const Axes& axes) {
  const auto from_ln_x = [](double ln_x) { return logit(std::exp(ln_x)); };
  return Dimension::of_bins(mapped(axes.x_edges, logarithm), from_ln_x, axes.x_edges.back() > 0.999);
}

Dimension single_node() { return Dimension({0}); }

std::array<Dimension, 3> label_dimensions(const Axes& axes, const std::vector<double>& p) {
  return {Dimension(mapped(p, logarithm)),
          Dimension(mapped(std::span(axes.kt2_edges).first(axes.nkt()), logarithm)),
          Dimension(mapped(std::span(axes.x_edges).first(axes.nx()), logit))};
}

}  // namespace ccfm
