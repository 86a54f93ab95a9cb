#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

namespace ccfm {

/// The curves along which a density is interpolated from one slice to the next. They keep kt where it is
/// small, like the peak of the start, and kt/p where it is large, like the fall near kt = p. The limits
/// are in ln kt². The default keeps kt everywhere.
struct Drift {
  double begin = std::numeric_limits<double>::infinity();  ///< Up to here, kt stays as it is.
  double end = 0;                                          ///< The end of the data, where it stays too.

  /// Where the curve through `ln_kt2` is after a step in ln p.
  [[nodiscard]] double follow(double ln_kt2, double step) const {
    constexpr double kLongestStep = 0.25;
    if (ln_kt2 <= begin) return ln_kt2;
    const int parts =
        std::abs(step) <= kLongestStep ? 1 : static_cast<int>(std::abs(step) / kLongestStep) + 1;
    const double part = parts == 1 ? step : step / parts;
    for (int i = 0; i < parts; ++i) ln_kt2 += part * rate(ln_kt2 + part / 2 * rate(ln_kt2));
    return ln_kt2;
  }

 private:
  /// d ln kt² / d ln p
  [[nodiscard]] double rate(double ln_kt2) const {
    constexpr double kRamp = 2.3;  // The range of ln kt² over which it goes from 0 to 2.

    const auto smooth_step = [](double t) {
      t = std::clamp(t, 0.0, 1.0);
      return t * t * (3 - 2 * t);
    };
    return 2 * smooth_step((ln_kt2 - begin) * (1 / kRamp)) * smooth_step((end - ln_kt2) * (1 / kRamp));
  }
};

}  // namespace ccfm
