#include "plot/spectra.hpp"

#include "data/spectra.hpp"
#include "drell_yan/spectrum.hpp"
#include "fit/chi_square.hpp"
#include "fit/data.hpp"
#include "util/parallel.hpp"

namespace ccfm {

FitRecord predicted_spectra(const ResultData& density, const std::vector<std::string>& entries,
                            Settings keys) {
  const double qt_max = std::exchange(keys.fit.qt_max, HUGE_VAL);
  keys.fit.data = entries;
  keys.evolution.scheme = named<Scheme>("pb");
  std::vector<DataSet> shown = load_data(keys, usable_cores(), ignore_warning);
  check_data(keys, shown);
  std::vector<PairSelection> selections;
  for (DataSet& set : shown) {
    if (set.quantity != kQtSpectrum)
      reject("--spectrum: {} holds {}, and no spectrum in qT", set.name, set.quantity);
    const auto [low, high] = selections.emplace_back(measured_pairs(set).pairs).mass;
    const double last = std::max((low + high) / 4 + 1, qt_max);
    std::erase_if(set.points, [&](const Measurement& point) { return point.kinematics[1] > last; });
    if (set.points.empty() || set.points.front().kinematics[1] > qt_max)
      reject("no bin of {} ends at or below fit.qt_max = {}, so it has no factor", set.name, qt_max);
  }
  const Beam beam(density, masses_of(selections), usable_cores());
  std::vector<DataSet> fitted = shown;
  std::vector<std::vector<double>> values;
  std::vector<double> predictions;
  for (DataSet& set : fitted) {
    const auto [pairs, both_signs] = measured_pairs(set);
    values.push_back(QtSpectrum(beam, pairs, bins_of(set), {usable_cores(), false}).values());
    for (double& value : values.back()) value *= both_signs ? 2 : 1;
    std::erase_if(set.points, [&](const Measurement& point) { return point.kinematics[1] > qt_max; });
    std::copy_n(values.back().begin(), set.points.size(), std::back_inserter(predictions));
  }
  FitRecord record;
  record.report.status = FitStatus::converged;
  ChiSquare(fitted).describe(predictions, record);
  for (std::size_t i = 0; i < shown.size(); ++i) {
    FittedData& set = record.data[i];
    for (std::size_t k = set.points.size(); k < values[i].size(); ++k) {
      const Measurement& point = shown[i].points[k];
      set.points.push_back({point.kinematics, point.value, point.value,
                            point.value * std::hypot(point.statistical, point.uncorrelated, point.constant),
                            set.factor * values[i][k]});
    }
  }
  return record;
}

}  // namespace ccfm
