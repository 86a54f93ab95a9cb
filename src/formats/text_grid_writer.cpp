#include <fmt/format.h>

#include "density/evaluator.hpp"
#include "formats/steering.hpp"
#include "formats/text_grid.hpp"
#include "physics/coupling.hpp"
#include "physics/start.hpp"

namespace ccfm {
namespace {

/// kt² xA at the labels of the bins.
std::vector<double> at_labels(const ResultData& result, const Species& species, const Axes& axes) {
  if (!species.points.empty()) return species.points;
  const double q0 = result.settings.evolution.q0;
  const Evaluator evaluator(result, species.parton);
  try {
    // The updfevolv preset begins just above the first label in p. Its first slice stands in for that label.
    static_cast<void>(
        evaluator.value({axes.x_edges.front(), axes.kt2_edges.front(), updfevolv_scale(q0, 1)}));
    static_cast<void>(
        evaluator.value(text_grid::label_of(axes, q0, text_grid::kRows - text_grid::kLabels - 1)));
  } catch (const Error& error) {
    reject("the result does not cover the text grid: {}; evolve on a preset grid", error.what());
  }
  std::vector<double> values(axes.bins());
  for (std::size_t row = 0; row < text_grid::kRows; ++row) {
    const Point point = text_grid::label_of(axes, q0, row);
    if (const auto bin = text_grid::bin_of(axes, row))
      values[*bin] = point.kt2 * evaluator.value(point, Outside::clamp);
  }
  return values;
}

}  // namespace

std::string text_grid::header_lines(const EvolutionSettings& evolution, const TextHeader& read, double lambda,
                                    std::string_view mark) {
  return fmt::format(
      " Qg0 = {:12.8f} ikincut= {:6}\n Ipgg = {:4} ns_sel = {:4}\n{}{} QCDlam = {:12.8f}\n ln(xg),  "
      "ln(k_t^2), ln(p),  xgx{}{}\n",
      evolution.q0, read.ikincut.value_or(static_cast<int>(evolution.constraint)),
      read.ipgg.value_or(ipgg_of(evolution)), read.ns.value_or(static_cast<int>(evolution.non_sudakov)),
      read.scale_line, read.scale_line.empty() ? "" : "\n", lambda, mark.empty() ? "" : "  ", mark);
}

std::string format_text_grid(const ResultData& result, const Warn& warn) {
  const auto& evolution = result.settings.evolution;
  if (evolution.scheme->has_flavours)
    reject(R"(a text grid has no room for the flavours of scheme = "pb"; export a TMDlib set)");
  Axes axes = preset_axes(Preset::updfevolv, evolution.q0);
  const bool points = !evolution.scheme->has_fortran_bins;
  // What comes from one of the Fortran's own grids lacks its last slice.
  if ((!points || !result.species.front().points.empty()) && result.axes.np() < axes.np())
    axes.p.resize(result.axes.np());
  if (!points && !same_axes(result.axes, axes)) {
    reject(
        "a text grid of the updfevolv scheme holds the Fortran's own bins; "
        R"(evolve with preset = "updfevolv" and no other [grid] key)");
  }
  std::array<std::vector<double>, text_grid::kColumns> columns;
  for (const Species& species : result.species) {
    auto& column = columns[text_grid::kColumnOf[static_cast<std::size_t>(species.parton)]];
    column = points ? at_labels(result, species, axes) : species.value;
    for (double& value : column) value *= physical_factor(evolution.scheme, species.parton);
  }

  if (warn && axes.np() < text_grid::kLabels) {
    warn(fmt::format("the result ends before p = {:.5g} GeV, so the grid's last {} slice(s) are zero",
                     updfevolv_scale(evolution.q0, axes.np()), text_grid::kLabels - axes.np()));
  }
  std::string text = text_grid::header_lines(evolution, result.text_header, lambda_of(evolution).value(),
                                             points ? text_grid::kNodeMark : "");
  for (std::size_t row = 0; row < text_grid::kRows; ++row) {
    const Point label = text_grid::label_of(axes, evolution.q0, row);
    const auto bin = text_grid::bin_of(axes, row);
    text +=
        fmt::format(" {:13.9f} {:13.9f} {:13.9f}", std::log(label.x), std::log(label.kt2), std::log(label.p));
    for (const auto& column : columns) {
      const double value = bin && !column.empty() ? column[*bin] : 0;
      text += value == 0 ? " 0.0" : fmt::format(" {:.14E}", value);
    }
    text += '\n';
  }
  return text;
}

}  // namespace ccfm
