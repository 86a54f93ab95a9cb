#include "physics/cascade.hpp"

#include "settings/names.hpp"

namespace ccfm {

Cascade make_cascade(const Settings& settings, const CascadeLayout& layout, const Warn& warn) {
  const Scheme& scheme = *settings.evolution.scheme;
  const Parton parton = layout.source;
  Cascade cascade{layout, settings.evolution, settings.region, inner_axes(settings)};
  for (const CascadeLayout& other : settings.cascades()) {
    if (other.source == parton) cascade.earlier_lines = cascade.lines_of_run;
    cascade.lines_of_run += other.lines.size();
  }
  cascade.axes.divides_tally_bins = layout.has_fine_tallies;
  cascade.kt.width = std::sqrt(settings.evolution.start_kt2());
  scheme.complete(cascade, settings);
  if (layout.is_folded) return cascade;
  if (settings.start.form_of(parton)->is_kernel) {
    cascade.top_x = scheme.kernel_x;
    cascade.number = cascade.conserved = cascade.valence() ? valence_number(parton) : 1;
    return cascade;
  }

  const Start start = starts_of(settings, {parton}, warn).at(parton);
  const double x_min = cascade.axes.x_edges.front();
  cascade.x_density = start.x_density;
  cascade.kt = start.kt.value_or(cascade.kt);
  cascade.number = x_moment(start.x_density, x_min, 0);
  check_start_is_positive(settings, parton, cascade.number);
  if (x_moment([&](double x) { return std::min(start.x_density(x), 0.0); }, x_min, 0) < 0)
    reject(R"(the start of the {} is negative in places, which needs method = "auto")", name_of(parton));
  const double valence = start.keeps_own_number ? cascade.number : valence_number(parton);
  cascade.conserved = cascade.valence() ? valence : x_moment(start.x_density, x_min, 1);
  return cascade;
}

}  // namespace ccfm
