// Measured spectra of lepton pairs beside what a density predicts for them.
#pragma once

#include "results/result.hpp"

namespace ccfm {

/// `entries` are as in fit.data, and `keys` give the cuts of tables and the errors. The factor of each set,
/// the shifts and chi-squared are those of the bins up to fit.qt_max. The points go on to about half of the
/// mass.
FitRecord predicted_spectra(const ResultData& density, const std::vector<std::string>& entries,
                            Settings keys);

}  // namespace ccfm
