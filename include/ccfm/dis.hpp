#pragma once

#include "ccfm/result.hpp"

namespace ccfm {

/// The structure functions of a density: by kt-factorisation in the CCFM schemes, and collinear in the pb
/// scheme. Any number of threads may use one at once.
class CCFM_API StructureFunctions {
 public:
  /// With the masses of the result's own [dis].
  explicit StructureFunctions(const Result& density);
  StructureFunctions(const Result& density, const QuarkMasses& masses);

  /// The value, and the error of the Monte Carlo and the interpolation. Only a reduced cross section needs y.
  [[nodiscard]] Estimate operator()(Observable observable, double x, double q2, double y = 0) const;

  /// The same at many points, which is faster where they share Q².
  [[nodiscard]] std::vector<Estimate> operator()(Observable observable,
                                                 std::span<const DisPoint> points) const;

  /// The same for the cross section of a process. Without one, it is a positron's neutral current.
  [[nodiscard]] std::vector<Estimate> operator()(Observable observable, std::span<const DisPoint> points,
                                                 Process process) const;

  [[nodiscard]] QuarkMasses masses() const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace ccfm
