// The transverse momentum of lepton pairs, at leading order: equation (26) of docs/physics.md.
#pragma once

#include <memory>

#include "drell_yan/beam.hpp"
#include "util/fail.hpp"

namespace ccfm {

/// The bins between ascending edges. Throws if they are none.
std::vector<Range> qt_bins(std::span<const double> edges);

/// Warns of bins in which hard jets matter.
void warn_of_hard_jets(const PairSelection& pairs, const std::vector<Range>& bins, const Warn& warn);

/// dsigma/dqT in pb/GeV, averaged over each bin. Threads can share it.
class QtSpectrum {
 public:
  struct Options {
    std::size_t threads = 1;
    bool with_errors = true;
    /// If above zero, `values` can widen the start, and this is its usual added width, at which the errors
    /// are found.
    double widening = 0;
  };

  /// Throws if the pairs are not physical, or the beam does not cover them.
  QtSpectrum(const Beam& beam, const PairSelection& pairs, std::vector<Range> bins, const Options& options);

  /// As if intrinsic_kt2 were larger by `widening`.
  [[nodiscard]] std::vector<double> values(double widening = 0) const;

  /// Relative to the values.
  [[nodiscard]] const std::vector<Errors>& errors() const;

  [[nodiscard]] std::vector<Estimate> estimates() const;

 private:
  class Sums;
  std::shared_ptr<const Sums> sums_;
};

/// The masses that some selections span. Throws if there are none, or one is not physical.
Range masses_of(std::span<const PairSelection> selections);

/// The estimates of a result, as [selection][bin].
std::vector<Estimate> spectra_of(const ResultData& result, std::span<const PairSelection> selections,
                                 const std::vector<Range>& bins, bool with_errors);

}  // namespace ccfm
