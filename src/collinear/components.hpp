// The 13 flavours in the combinations that evolve most simply.
#pragma once

#include <array>
#include <vector>

#include "settings/flavours.hpp"

namespace ccfm {

constexpr int kQuarks = 6;

/// The gluon, then q + qbar from d to t, then q - qbar.
template <class T>
using Components = std::array<T, 1 + 2 * kQuarks>;

constexpr std::size_t kGluonComponent = 0;
constexpr std::size_t sum_component(int flavour) { return flavour; }
constexpr std::size_t difference_component(int flavour) { return kQuarks + flavour; }

/// x f at the nodes of an XGrid. An empty component is zero.
using NodeValues = Components<std::vector<double>>;

/// x f of one species at the `size` nodes.
inline std::vector<double> species_values(const NodeValues& values, Parton parton, std::size_t size) {
  std::vector<double> species(size);
  const auto add = [&](std::size_t component, double share) {
    for (std::size_t i = 0; i < values[component].size(); ++i) species[i] += share * values[component][i];
  };
  if (parton == Parton::gluon) {
    add(kGluonComponent, 1);
  } else {
    add(sum_component(flavour_number(parton)), 0.5);
    add(difference_component(flavour_number(parton)), pdg_id(parton) > 0 ? 0.5 : -0.5);
  }
  return species;
}

/// The components of the densities xf(parton, x), at the nodes `x`.
template <class Densities>
NodeValues node_values(const std::vector<double>& x, const Densities& xf) {
  NodeValues values;
  const auto put = [&](std::size_t component, std::size_t i, double value) {
    if (value == 0) return;
    values[component].resize(x.size());
    values[component][i] = value;
  };
  for (std::size_t i = 1; i < x.size(); ++i) {
    put(kGluonComponent, i, xf(Parton::gluon, x[i]));
    for (int flavour = 1; flavour <= kQuarks; ++flavour) {
      const double quark = xf(parton_of(flavour), x[i]);
      const double antiquark = xf(parton_of(-flavour), x[i]);
      put(sum_component(flavour), i, quark + antiquark);
      put(difference_component(flavour), i, quark - antiquark);
    }
  }
  return values;
}

}  // namespace ccfm
