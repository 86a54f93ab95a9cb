// The text grid of uPDFevolv, which CASCADE and xFitter read. docs/formats.md describes it.
#pragma once

#include <array>
#include <string_view>

#include "results/result.hpp"
#include "util/fail.hpp"
#include "util/files.hpp"

namespace ccfm {

constexpr std::size_t kMaxTextGridBytes = 128 * kMebibyte;

/// Takes the bytes of the file, unpacked. `name` is for messages.
ResultData parse_text_grid(std::string_view bytes, const std::string& name);

std::string format_text_grid(const ResultData& result, const Warn& warn = {});

namespace text_grid {

constexpr std::size_t kLabels = 51;  ///< On each axis.
constexpr std::size_t kColumns = 9;  ///< After the labels: the parton codes -4 to 4.

/// Follows the last header line if the values are taken at the labels, and are not bin averages.
constexpr std::string_view kNodeMark = "(physical values at the nodes)";

/// Release 1.0.0 wrote this in its place, and gave gluon and sea a factor pi that they should not have.
constexpr std::string_view kMarkWithPi = "(point values)";

/// The lines before the rows. TMDlib sets have them too. `mark` may be empty.
std::string header_lines(const EvolutionSettings& evolution, const TextHeader& read, double lambda,
                         std::string_view mark);

/// The column of each Parton.
constexpr std::array<std::size_t, 4> kColumnOf = {4, 7, 6, 5};

/// The labelled point of a row. Rows run over kt², then x, then p.
inline Point label_of(const Axes& axes, double q0, std::size_t row) {
  return {axes.x_edges[row / kLabels % kLabels], axes.kt2_edges[row / kLabels / kLabels],
          updfevolv_scale(q0, row % kLabels)};
}

/// The bin of a row. The rows at x = 1 have none, nor have those of a slice that was left out.
inline std::optional<std::size_t> bin_of(const Axes& axes, std::size_t row) {
  const std::size_t ix = row / kLabels % kLabels;
  if (ix >= axes.nx() || row % kLabels >= axes.np()) return std::nullopt;
  return axes.index(row % kLabels, row / kLabels / kLabels, ix);
}

constexpr std::size_t kRows = kLabels * kLabels * kLabels;

}  // namespace text_grid
}  // namespace ccfm
