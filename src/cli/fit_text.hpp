// A fit's report, for reading.
#pragma once

#include "results/result.hpp"
#include "settings/names.hpp"

namespace ccfm::cli {

inline std::string fit_text(const FitReport& report) {
  std::string text = fmt::format("fit: {}{}{}\n", name_of(report.status), report.message.empty() ? "" : ": ",
                                 report.message);
  text += fmt::format("chi2 = {:.1f} for {} points, {:.3f} a point; its Monte Carlo noise is {:.1f}\n\n",
                      report.chi2, report.points.size(),
                      report.chi2 / static_cast<double>(report.points.size()), report.chi2_noise);
  text += fmt::format("{:<14}{:>12}{:>12}{:>12}\n", "parameter", "value", "data error", "MC noise");
  for (const FittedParameter& one : report.parameters) {
    text += fmt::format("{:<14}{:>12.6g}{:>12}{:>12.2g}\n", one.name, one.value,
                        one.at_bound ? "on a bound" : fmt::format("{:.2g}", one.error), one.noise);
  }
  text += fmt::format("\n{:>8}{:>8}  {}\n", "chi2", "points", "data set");
  for (const FittedSet& set : report.sets)
    text += fmt::format("{:>8.1f}{:>8}  {}\n", set.chi2, set.points, excerpt(set.name));
  double squares = 0;
  for (const FittedShift& shift : report.shifts) squares += shift.value * shift.value;
  return text + fmt::format("{:>8.1f}{:>8}  the shifts of {} correlated sources\n", squares, "",
                            report.shifts.size());
}

}  // namespace ccfm::cli
