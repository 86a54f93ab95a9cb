#include "results/fit_record.hpp"

#include "settings/names.hpp"

namespace ccfm {

// What the report has no name for becomes a cross section, with zeros for the columns that it lacks.
void FitRecord::fill_report() {
  const Names known = names(Observable{});
  report.sets.clear();
  report.points.clear();
  for (const FittedData& set : data) {
    const auto named = std::find(known.begin(), known.end(), set.quantity);
    for (const FittedMeasurement& point : set.points) {
      const auto column = [&](const char* name) {
        const auto found = std::find(set.columns.begin(), set.columns.end(), name);
        return found != set.columns.end() ? point.kinematics[found - set.columns.begin()] : 0;
      };
      report.points.push_back({report.sets.size(),
                               {column("x"), column("Q2"), column("y")},
                               point.data,
                               point.shifted,
                               point.error,
                               point.prediction});
    }
    report.sets.push_back(
        {set.name,
         named != known.end() ? static_cast<Observable>(named - known.begin()) : Observable::sigma_r,
         set.points.size(), set.chi2, set.factor});
  }
}

}  // namespace ccfm
