// The finer grid inside that of a result. Tallies and point values use it, so it is part of the file format.
#pragma once

#include "settings/grid.hpp"

namespace ccfm {

/// The step at kt_cut lies on an edge if their kt² differ by less than this share.
constexpr double kSameEdge = 1e-3;

/// The scale at which a species begins to evolve: the start, or the mass of a quark that is not there yet.
double onset_of(const EvolutionSettings& evolution, Parton parton);

/// `axes` with finer bins and slices where a density changes fastest:
/// - in kt, from the step at kt_cut to past the knee, where the starting distribution gives way to emissions;
/// - in kt, wherever the fall near kt = p can lie;
/// - in p, just above the start and each mass.
///
/// Each bin and slice of `axes` is kept. Wide ones are not divided.
Axes inner_axes(const Settings& settings, Axes axes);
inline Axes inner_axes(const Settings& settings) { return inner_axes(settings, make_axes(settings)); }

/// For each row of `inner`, the row of `outer` that it lies in.
std::vector<std::size_t> outer_rows(const Axes& inner, const Axes& outer);

/// For each slice of `outer`, its place among those of `inner`.
std::vector<std::size_t> inner_slices(const Axes& inner, const Axes& outer);

}  // namespace ccfm
