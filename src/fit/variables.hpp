// The parameters of a fit: where they stand in the settings, and how far they may go.
#pragma once

#include <array>

#include "settings/settings.hpp"

namespace ccfm {

constexpr std::size_t kVariables = static_cast<std::size_t>(Variable::start_scale) + 1;

template <class T>
struct PerVariable {
  std::array<T, kVariables> all{};

  T& operator[](Variable variable) { return all[static_cast<std::size_t>(variable)]; }
  const T& operator[](Variable variable) const { return all[static_cast<std::size_t>(variable)]; }
};

using Values = PerVariable<double>;
using Bounds = PerVariable<Range>;

/// A1 to A6 act on a fixed kernel and a fixed box. The others are slow to change.
constexpr bool is_slow(Variable variable) { return variable > Variable::a6; }
constexpr bool needs_kernel(Variable variable) { return variable > Variable::m_bottom; }

/// The settings as a fit takes them: with the standard form, first values, and valence quarks. Throws if they
/// cannot be fitted.
Settings prepared_for_fit(Settings settings);

Values values_of(const Settings& settings);

/// Sets the free parameters. Keys that were left to their defaults follow them.
Settings with_values(Settings settings, const Values& values);

/// Those of fit.bounds, inside what the evolution allows. Throws if a first value lies outside.
Bounds bounds_of(const Settings& settings);

}  // namespace ccfm
