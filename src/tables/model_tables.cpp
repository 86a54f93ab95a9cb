#include "tables/model_tables.hpp"

#include <cmath>

#include "tables/physics_tables.hpp"
#include "tables/source_tables.hpp"
#include "tables/tally_units.hpp"

namespace ccfm {
namespace {

std::vector<double> logarithms(const std::vector<double>& values, double power, double unit) {
  std::vector<double> result;
  result.reserve(values.size());
  for (const double value : values) result.push_back(std::log(std::pow(value, power) / unit));
  return result;
}

kernels::TallyGrid tabulate_grid(const Axes& axes, const TallyShape& shape, double unit, TableStore& store) {
  const double ln_top = shape.ln_x_edges.back();
  std::vector<double> upper_edges;
  std::vector<float> offsets(shape.nx());
  std::vector<float> slopes(shape.nx());
  for (std::size_t i = 0; i + 1 < shape.nx(); ++i) {
    const double width = shape.ln_x_edges[i + 1] - shape.ln_x_edges[i];
    upper_edges.push_back(shape.ln_x_edges[i + 1] - ln_top);
    offsets[i] = static_cast<float>((ln_top - shape.ln_x_edges[i]) / width);
    slopes[i] = static_cast<float>(1 / width);
  }
  kernels::TallyGrid grid;
  grid.ln_x = store.axis(upper_edges);
  grid.ln_k = store.axis(logarithms(axes.kt2_edges, 0.5, unit));
  grid.ln_p = store.axis(logarithms(axes.p, 1, unit));
  grid.x_offsets = store.short_array(std::move(offsets));
  grid.x_slopes = store.short_array(std::move(slopes));
  grid.nx = static_cast<std::uint32_t>(shape.nx());
  grid.nk = static_cast<std::uint32_t>(shape.nk);
  grid.np = static_cast<std::uint32_t>(shape.np);
  return grid;
}

}  // namespace

ModelTables::ModelTables(const Cascade& cascade) {
  const Axes axes = cascade.axes;
  const TallyShape shape(axes, cascade.top_x);
  const double unit = cascade.evolution.unit();
  model_.cascade = cascade.id();
  model_.physics = tabulate_physics(cascade, store_);
  model_.grid = tabulate_grid(axes, shape, unit, store_);

  const AdjointSolution adjoint(cascade, model_.physics);
  model_.source = tabulate_source(cascade, adjoint, store_);
  model_.windows = adjoint.grid().view;
  model_.windows.cells = store_.keep(adjoint.window_cells());
  if (!cascade.is_kernel()) {
    model_.windows.large_x_boost = store_.table(Samples::of(
        [&](double ln_x) { return adjoint.large_x_boost(ln_x); }, adjoint.grid().ln_x(1.01), 0, 128));
  }
  units_ = choose_units(adjoint, model_.physics.species, logarithms(axes.kt2_edges, 0.5, unit),
                        logarithms(axes.p, 1, unit), shape);
}

kernels::Model ModelTables::model_for(Tallies tallies) {
  kernels::Model model = model_;
  tabulate_units(tallies, model.grid, store_);

  return model;
}

}  // namespace ccfm
