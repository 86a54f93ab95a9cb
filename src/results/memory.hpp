// How much memory results and runs take, for the message when there is too little.
#pragma once

#include "settings/chains.hpp"
#include "settings/inner_grid.hpp"

namespace ccfm {

/// The cells that one thread fills, for all species. A GPU has them for each batch.
inline std::size_t cell_bytes(const Settings& settings) {
  Axes inner = inner_axes(settings);
  for (const CascadeLayout& cascade : settings.cascades())
    inner.divides_tally_bins |= cascade.has_fine_tallies;
  return tallied_lines(settings) * tally_ln_x_edges(inner, 1).size() * inner.rows() * (inner.np() + 1) *
         sizeof(Cell);
}

/// A result with its errors, its file and the program itself. Sums count as if chains had reached all of
/// them.
inline std::size_t result_bytes(const Settings& settings, bool with_sums) {
  constexpr std::size_t kProgram = std::size_t{150} << 20;
  constexpr std::size_t kPerBin =
      2 * (2 * sizeof(double) + kBatches * sizeof(float));  // Twice, for the file.
  const std::size_t species =
      settings.evolution.scheme->has_flavours ? all_flavours().size() : settings.start.partons.size() + 1;
  const std::size_t bins = make_axes(settings).bins() + inner_axes(settings).bins();
  return kProgram + species * bins * kPerBin + (with_sums ? kBatches * cell_bytes(settings) : 0);
}

}  // namespace ccfm
