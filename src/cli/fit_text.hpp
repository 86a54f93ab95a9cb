// A fit's report, for reading.
#pragma once

#include "results/result.hpp"
#include "settings/names.hpp"

namespace ccfm::cli {

/// A column for each of the best.
inline std::string minima_text(const FitReport& report) {
  constexpr std::size_t kShown = 6;
  if (report.minima.empty()) return "";
  if (report.minima.size() == 1)
    return fmt::format("\n{} starting point(s) led to this minimum, and none to another\n",
                       report.minima.front().starting_points);
  std::string text = fmt::format("\nthe starting points led to {} minima\n", report.minima.size());
  const auto add_row = [&](const std::string& name, const auto& of) {
    text += fmt::format("{:<16}", name);
    for (const FoundMinimum& one : std::span(report.minima).first(std::min(kShown, report.minima.size())))
      text += fmt::format("{:>12}", of(one));
    text += '\n';
  };
  add_row("chi2", [](const FoundMinimum& one) { return fmt::format("{:.1f}", one.chi2); });
  add_row("starting points", [](const FoundMinimum& one) { return one.starting_points; });
  for (std::size_t k = 0; k < report.parameters.size(); ++k)
    add_row(report.parameters[k].name,
            [k](const FoundMinimum& one) { return fmt::format("{:.4g}", one.values[k]); });
  return text;
}

inline std::string fit_text(const FitReport& report) {
  std::string text = fmt::format("fit: {}{}{}\n", name_of(report.status), report.message.empty() ? "" : ": ",
                                 report.message);
  text += fmt::format("chi2 = {:.1f} for {} points, {:.3f} a point", report.chi2, report.points.size(),
                      report.chi2 / static_cast<double>(report.points.size()));
  if (report.chi2_noise > 0) text += fmt::format("; its Monte Carlo noise is {:.1f}", report.chi2_noise);
  if (!report.negative_start.empty()) text += "\nthe start is negative: " + report.negative_start;
  text += "\n\n";
  text += fmt::format("{:<14}{:>12}{:>12}{:>12}\n", "parameter", "value", "data error", "MC noise");
  for (const FittedParameter& one : report.parameters) {
    text += fmt::format("{:<14}{:>12.6g}{:>12}{:>12.2g}\n", one.name, one.value,
                        one.at_bound ? "on a bound" : fmt::format("{:.2g}", one.error), one.noise);
  }
  text += fmt::format("\n{:>8}{:>8}  {}\n", "chi2", "points", "data set");
  for (const FittedSet& set : report.sets)
    text += fmt::format("{:>8.1f}{:>8}  {}{}\n", set.chi2, set.points, excerpt(set.name),
                        set.factor != 1 ? fmt::format(", with the factor {:.3f}", set.factor) : "");
  double squares = 0;
  for (const FittedShift& shift : report.shifts) squares += shift.value * shift.value;
  return text +
         fmt::format("{:>8.1f}{:>8}  the shifts of {} correlated sources\n", squares, "",
                     report.shifts.size()) +
         minima_text(report);
}

}  // namespace ccfm::cli
