// Measured spectra of lepton pairs in qT.
#pragma once

#include "data/source.hpp"

namespace ccfm {

constexpr const char* kQtSpectrum =
    "dsigma/dqT";  ///< A quantity, in pb/GeV. Its columns are qt_min and qt_max.

struct MeasuredPairs {
  PairSelection pairs;
  bool both_signs = false;  ///< Whether the rapidities are of |y|, which doubles the spectrum.
};

/// From the conditions of a set.
MeasuredPairs measured_pairs(const DataSet& spectrum);

std::vector<Range> bins_of(const DataSet& spectrum);

/// Reads the bytes of a table of `qt_min qt_max value error`.
DataSet parse_spectrum(std::string_view bytes, const std::string& name, const PairSelection& pairs,
                       const Warn& warn);

}  // namespace ccfm
