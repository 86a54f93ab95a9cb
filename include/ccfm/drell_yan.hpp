#pragma once

#include "ccfm/result.hpp"

namespace ccfm {

/// What the errors of a spectrum stand for.
enum class SpectrumErrors {
  monte_carlo = 0,  ///< With the interpolation.
  band = 1,         ///< The members of a fit or of a TMDlib set.
};

struct Spectrum {
  std::vector<Estimate> bins;  ///< dsigma/dqT in pb/GeV, averaged over each.
  std::vector<std::string> warnings;
};

/// The transverse momentum of lepton pairs, at leading order, from a pb density or a TMDlib set. `qt_edges`
/// are in GeV.
CCFM_API Spectrum drell_yan(const Result& density, const PairSelection& pairs,
                            std::span<const double> qt_edges,
                            SpectrumErrors errors = SpectrumErrors::monte_carlo);

/// The same for several selections, which share most of the work.
CCFM_API std::vector<Spectrum> drell_yan(const Result& density, std::span<const PairSelection> selections,
                                         std::span<const double> qt_edges,
                                         SpectrumErrors errors = SpectrumErrors::monte_carlo);

}  // namespace ccfm
