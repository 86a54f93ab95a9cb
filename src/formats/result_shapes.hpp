// The shapes of the arrays in a result file.
#pragma once

#include "formats/hdf5.hpp"
#include "results/result.hpp"

namespace ccfm {

inline hdf5::Shape value_shape(const Axes& axes) { return {axes.np(), axes.nkt(), axes.nx()}; }
inline hdf5::Shape beyond_shape(const Axes& axes) { return {axes.np(), 2, axes.nx()}; }
inline hdf5::Shape deviation_shape(const Axes& axes) { return {axes.np(), axes.rows(), axes.nx(), kBatches}; }

/// In the pb scheme, the group of each of ResultData::lines.
inline std::vector<std::string> line_groups(const Settings& settings) {
  const int flavours = settings.evolution.flavours_at(settings.evolution.input_scale());
  std::vector<std::string> groups;
  for (const std::string kernel : {"/kernels/from_gluon/", "/kernels/from_quark/"}) {
    groups.push_back(kernel + "gluon");
    for (std::size_t i = 0; i < sea_lines(settings); ++i)
      groups.push_back(kernel + "sea" + std::to_string(flavours + i));
  }
  groups.insert(groups.end(), {"/kernels/from_quark/same", "/kernels/from_quark/anti"});
  return groups;
}

inline hdf5::Shape sums_shape(const TallyShape& shape) {
  return {shape.nk, shape.nx(), kBatches, shape.np, 2};
}

}  // namespace ccfm
