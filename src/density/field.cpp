#include "density/field.hpp"
#include "physics/exact_coupling.hpp"
#include "util/lagrange.hpp"

namespace ccfm {
namespace {

constexpr double kSameScale = 1e-6;  // In ln p. A set's keys are rounded.

// The relative steps at a mass stay below these times alpha_s², for x from 1e-5 to 0.7.
constexpr double kGluonStep = 0.6;
constexpr double kQuarkStep = 0.06;

/// From `first` up to `end`, excluded.
struct IndexRange {
  std::size_t first = 0, end = 0;
  [[nodiscard]] std::size_t size() const { return end - first; }
};

std::vector<double> mapped(std::span<const double> values, const Dimension::Map& map) {
  std::vector<double> result(values.size());
  std::transform(values.begin(), values.end(), result.begin(), map);
  return result;
}

double logarithm(double value) { return std::log(value); }

Dimension x_dimension(const BinTable& table) {
  const std::span edges = table.axes.x_edges;
  if (table.kind == BinTable::Kind::labels) return Dimension(mapped(edges.first(table.axes.nx()), logit));
  const auto from_ln_x = [](double ln_x) { return logit(std::exp(ln_x)); };
  return Dimension::of_bins(mapped(edges, logarithm), from_ln_x, edges.back() > 0.999);
}

Dimension kt_dimension(const BinTable& table, const IndexRange& rows) {
  const std::span edges = std::span(table.axes.kt2_edges).subspan(rows.first, rows.size() + 1);
  if (table.kind == BinTable::Kind::averages)
    return Dimension::of_bins(mapped(edges, logarithm), std::identity(), false);
  if (table.kind == BinTable::Kind::labels) return Dimension(mapped(edges.first(rows.size()), logarithm));
  std::vector<double> numbers(rows.size());
  std::iota(numbers.begin(), numbers.end(), 0.0);
  return Dimension(numbers);
}

BinTable block_of(const BinTable& table, const IndexRange& slices, const IndexRange& rows) {
  BinTable block{{}, table.kind, {}};
  block.axes.p.assign(&table.axes.p[slices.first], &table.axes.p[slices.first] + slices.size());
  block.p_range = table.p_range;
  const std::size_t length = rows.size() * table.axes.nx();
  for (const auto field : {&BinTable::value, &BinTable::error, &BinTable::bias}) {
    if ((table.*field).empty()) continue;
    (block.*field).reserve(slices.size() * length);
    for (std::size_t ip = slices.first; ip < slices.end; ++ip) {
      const double* first = &(table.*field)[table.axes.index(ip, rows.first, 0)];
      (block.*field).insert((block.*field).end(), first, first + length);
    }
  }
  for (std::size_t ip = slices.first; ip < slices.end && !table.deviations.empty(); ++ip) {
    std::vector<float>& own = block.deviations.emplace_back();
    if (table.deviations[ip].empty()) continue;
    const float* first = &table.deviations[ip][rows.first * table.axes.nx() * kBatches];
    own.assign(first, first + length * kBatches);
  }
  return block;
}

/// The rows below and above a step. Where it lies inside a narrow bin, that is left out, and so is a sliver
/// beside it. If it lies inside a wide one, all rows are in the first range.
std::array<IndexRange, 2> rows_beside(const BinTable& table, double kt2_cut) {
  constexpr double kWidestLeftOut = 0.26;  // In ln kt².
  constexpr double kSliver = 0.2;          // Of the next bin's width.
  const Axes& axes = table.axes;
  const std::array<IndexRange, 2> whole = {{{0, axes.nkt()}, {}}};
  const auto edges_up_to = [&](double kt2) {
    return static_cast<std::size_t>(std::upper_bound(axes.kt2_edges.begin(), axes.kt2_edges.end(), kt2) -
                                    axes.kt2_edges.begin());
  };
  if (table.kind != BinTable::Kind::averages || kt2_cut <= axes.kt2_edges.front()) return whole;
  IndexRange below{0, edges_up_to(kt2_cut * (1 + kSameEdge)) - 1};
  IndexRange above{std::min(edges_up_to(kt2_cut / (1 + kSameEdge)), axes.nkt()), axes.nkt()};
  const bool on_edge = below.end >= above.first;
  const std::size_t least = on_edge ? 1 : 3;
  if (below.size() < least || above.size() < least ||
      (!on_edge && axes.ln_kt2_width(below.end) > kWidestLeftOut))
    return whole;
  const auto is_sliver = [&](std::size_t bin, std::size_t next) {
    return axes.ln_kt2_width(bin) < kSliver * std::min(axes.ln_kt2_width(next), kWidestLeftOut);
  };
  if (below.size() > 3 && is_sliver(below.end - 1, below.end - 2)) --below.end;
  if (above.size() > 3 && is_sliver(above.first, above.first + 1)) ++above.first;
  return {below, above};
}

/// Of the slices above the onset, the one from which interpolation in ln t is good: the first, unless that
/// lies so near the onset that it leaves a wide gap in ln t, and several more follow closely.
double first_in_ln_t(std::span<const double> t) {
  return t.size() > 3 && t[1] > 2.5 * t[0] && t[1] < 0.2 && t[3] < 0.6 ? t[1] : t[0];
}

/// Adds to the nodes of the polynomial below `first`. Nodes that are much closer to each other than to the
/// onset would magnify their errors, and so would a slice beside the onset that hardly any chain has branched
/// before.
void add_first_steps(std::span<const double> t, double first, std::vector<double>& steps) {
  constexpr double kEarliest = 0.02;
  constexpr double kLongStep = 0.15;
  for (const double slice : t) {
    const double last = steps.empty() ? 0 : steps.back();
    const bool wanted = slice <= first ? steps.empty() || slice == first || slice >= kEarliest
                                       : slice - last >= std::min(1.5 * last, kLongStep);
    if (wanted && steps.size() < 4) steps.push_back(slice);
  }
}

}  // namespace

Landmarks::Landmarks(const EvolutionSettings& evolution, Parton parton) : onset(onset_of(evolution, parton)) {
  starts_empty = onset > evolution.first_scale();
  for (const int flavour : {4, 5, 6}) {
    const double mass = evolution.step_scale(flavour);
    steps_at_onset = steps_at_onset || mass == onset;
    if (std::isfinite(mass) && mass > onset)
      small_steps.emplace_back(std::log(mass), (parton == Parton::gluon ? kGluonStep : kQuarkStep) *
                                                   std::pow(ExactCoupling(evolution).alpha_s(mass), 2));
  }
  kt2_cut = std::pow(evolution.min_kt(), 2);
  kt2_of_drift = std::max(4 * evolution.start_kt2(), kt2_cut);
  // A child then counts from its own scale, down to q0, whatever its kt.
  if (evolution.scale_rule == ScaleRule::last_emission && evolution.ordering == Ordering::angular) {
    onset = evolution.q0;
    kt2_of_drift = std::numeric_limits<double>::infinity();
  }
}

Field::Field(const BinTable& table, const Landmarks& landmarks)
    : steps_at_onset_(landmarks.steps_at_onset), ln_onset_(std::log(landmarks.onset)) {
  const Axes& axes = table.axes;
  for (const auto& [ln_p, size] : landmarks.small_steps) {
    const auto above = std::upper_bound(axes.p.begin(), axes.p.end(), std::exp(ln_p));
    if (above != axes.p.begin() && above != axes.p.end())
      small_steps_.push_back({ln_p, size, std::log(*above / *(above - 1))});
  }
  const std::vector<double> t = mapped(axes.p, [&](double p) { return std::log(p) - ln_onset_; });

  const auto unevolved =
      static_cast<std::size_t>(std::upper_bound(t.begin(), t.end(), kSameScale) - t.begin());
  const bool reaches_onset =
      (unevolved > 0 || landmarks.starts_empty) && !(steps_at_onset_ && unevolved < t.size());
  if (reaches_onset) first_steps_.push_back(0);
  const IndexRange evolved{unevolved, t.size()};
  if (evolved.size() > 0) {
    first_evolved_ = first_in_ln_t(std::span(t).subspan(unevolved));
    add_first_steps(std::span(t).subspan(unevolved), first_evolved_, first_steps_);
  }

  const std::array rows = rows_beside(table, landmarks.kt2_cut);
  if (rows[1].size() > 0) ln_kt2_cut_ = std::log(landmarks.kt2_cut);
  for (std::size_t i = 0; i < rows.size() && rows[i].size() > 0; ++i) {
    const auto patch = [&](const IndexRange& slices, std::vector<double> nodes, const Drift& drift,
                           const std::vector<double>& ln_p) {
      return Patch({Dimension(std::move(nodes)), kt_dimension(table, rows[i]), x_dimension(table)},
                   block_of(table, slices, rows[i]), drift, ln_p);
    };
    if (unevolved > 0 && !landmarks.starts_empty)
      sides_[i].start = patch({unevolved - 1, unevolved}, {0}, {}, {});
    if (evolved.size() == 0) continue;
    Drift drift;
    if (table.kind != BinTable::Kind::rows)
      drift = {std::log(std::max(landmarks.kt2_of_drift, axes.kt2_edges[rows[i].first])),
               std::log(axes.kt2_edges[rows[i].end])};
    if (landmarks.starts_empty) drift_at_onset_ = drift;
    sides_[i].evolved = patch(evolved, mapped(std::span(t).subspan(evolved.first), logarithm), drift,
                              mapped(std::span(axes.p).subspan(evolved.first), logarithm));
  }
}

// Above the onset a density is smooth in ln t, since it sets in as a power of t.
Patch::Position Field::position_of(const Place& place, double t) const {
  return {t > 0 ? std::log(t) : 0, place.kt, place.logit_x, ln_onset_ + t};
}

// A quark that sets in at its mass has been made at all scales up to p, so its fall in kt moves half as fast.
Patch::Position Field::first_step_for(const Place& place, std::size_t step) const {
  Patch::Position position = position_of(place, first_steps_[step]);
  position[1] = drift_at_onset_.follow(place.kt, (position[3] - place.ln_p) / 2);
  return position;
}

const Patch* Field::patch_at(const Place& place, double t) const {
  const std::optional<Patch>& patch = t > 0 ? side_of(place).evolved : side_of(place).start;
  return patch ? &*patch : nullptr;
}

Field::Polynomial Field::near_onset(const Place& place, double t) const {
  const std::size_t count = first_steps_.size();
  t = first_steps_.back() == 0 ? 0 : std::max(t, 0.0);
  Polynomial result{lagrange_weights<4>(first_steps_, t)};
  const auto lower_order =
      lagrange_weights<4>(std::span(first_steps_).first(std::max<std::size_t>(count, 2) - 1), t);
  std::array<double, 4> values{};
  double last_term = 0;
  double unseen = 1;
  for (std::size_t i = 0; i < count; ++i) {
    const Patch* patch = result.weights[i] != 0 ? patch_at(place, first_steps_[i]) : nullptr;
    values[i] = patch != nullptr ? patch->value(first_step_for(place, i)) : 0;
    result.value += result.weights[i] * values[i];
    last_term += (result.weights[i] - lower_order[i]) * values[i];
    unseen *= std::abs(t - first_steps_[i]) / (std::max(first_steps_[i], 1.0) * static_cast<double>(i + 1));
  }
  // The polynomial must not leave the two values beside it, nor change its sign below its nodes.
  const auto above = static_cast<std::size_t>(std::upper_bound(first_steps_.begin(), first_steps_.end(), t) -
                                              first_steps_.begin());
  const auto [low, high] = std::minmax(values[std::max<std::size_t>(above, 1) - 1], values[above]);
  const double unbounded = result.value;
  result.value =
      above > 0 ? std::clamp(unbounded, low, high) : (unbounded * low > 0 || steps_at_onset_ ? unbounded : 0);
  // As in Dimension::remainder, a derivative that the nodes cannot show is taken as 1, in t and far out in ln
  // t.
  result.remainder =
      std::abs(last_term) + std::abs(unbounded - result.value) + std::min(unseen, 1.0) * std::max(-low, high);
  // Over a long step, the change between its ends may come early or late.
  if (above > 0) {
    const double spread = (t - first_steps_[above - 1]) * (first_steps_[above] - t);
    const double step = first_steps_[above] - first_steps_[above - 1];
    result.remainder = std::max(result.remainder, (high - low) * spread / std::max(4.0, step * step));
  }
  return result;
}

double Field::blur_of_steps(double ln_p) const {
  double blur = 0;
  for (const SmallStep& step : small_steps_)
    blur += step.size / 2 * std::exp(-1.5 * std::abs(ln_p - step.ln_p) / step.reach);
  return blur;
}

double Field::value(const Place& place) const {
  const double t = place.ln_p - ln_onset_;
  if (steps_at_onset_ && t <= kSameScale) return 0;
  if (t < first_evolved_) return near_onset(place, t).value;
  return side_of(place).evolved->value(position_of(place, t));
}

void Field::add_errors(const Place& place, double factor, Errors& errors) const {
  const double t = place.ln_p - ln_onset_;
  if (steps_at_onset_ && t <= kSameScale) return;
  if (const double blur = blur_of_steps(place.ln_p); blur > 1e-5)
    errors.interpolation += std::abs(factor * value(place)) * blur;
  if (t >= first_evolved_) return side_of(place).evolved->add_errors(position_of(place, t), factor, errors);
  const Polynomial polynomial = near_onset(place, t);
  errors.interpolation += std::abs(factor) * polynomial.remainder;
  for (std::size_t i = 0; i < first_steps_.size(); ++i) {
    const Patch* patch = polynomial.weights[i] != 0 ? patch_at(place, first_steps_[i]) : nullptr;
    if (patch != nullptr) patch->add_errors(first_step_for(place, i), factor * polynomial.weights[i], errors);
  }
}

}  // namespace ccfm
