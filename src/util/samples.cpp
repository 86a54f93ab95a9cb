#include "util/samples.hpp"

#include <algorithm>

namespace ccfm {

Samples Samples::of(const std::function<double(double)>& f, double from, double to, std::size_t intervals) {
  Samples samples{from, to, std::vector<double>(intervals + 1)};
  for (std::size_t i = 0; i <= intervals; ++i) samples.values[i] = f(samples.node(i));
  return samples;
}

double Samples::at(double argument) const {
  if (argument < from || argument > to) return 0;
  const double position = (argument - from) / step();
  const std::size_t i = std::min(static_cast<std::size_t>(position), intervals() - 1);
  return values[i] + (values[i + 1] - values[i]) * (position - static_cast<double>(i));
}

Samples Samples::cumulative() const {
  Samples sums{from, to, {0}};
  for (std::size_t i = 0; i < intervals(); ++i)
    sums.values.push_back(sums.values.back() + step() * (values[i] + values[i + 1]) / 2);
  return sums;
}

double Samples::inverse(double value) const {
  const auto above = std::upper_bound(values.begin() + 1, values.end() - 1, value);
  const double rise = *above - *(above - 1);
  const auto i = static_cast<std::size_t>(above - values.begin());
  return node(i) - (rise > 0 ? step() * (*above - value) / rise : 0);
}

}  // namespace ccfm
