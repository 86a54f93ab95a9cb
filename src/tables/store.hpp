#pragma once

#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "kernels/model.hpp"

namespace ccfm {

/// A function's values at evenly spaced nodes, in double precision.
struct Samples {
  double from = 0;
  double to = 0;
  std::vector<double> values;

  static Samples of(const std::function<double(double)>& f, double from, double to, std::size_t intervals);

  [[nodiscard]] std::size_t intervals() const { return values.size() - 1; }
  [[nodiscard]] double step() const { return (to - from) / static_cast<double>(intervals()); }
  [[nodiscard]] double node(std::size_t i) const { return from + step() * static_cast<double>(i); }

  /// The integral from the first node to each, by the trapezoidal rule.
  [[nodiscard]] Samples cumulative() const;

  /// Where a rising function takes `value`, by linear interpolation.
  [[nodiscard]] double inverse(double value) const;
};

/// Owns the arrays that the views of a kernels::Model point to.
class TableStore {
 public:
  template <class T>
  const T* keep(std::vector<T> values) {
    const auto owner = std::make_shared<const std::vector<T>>(std::move(values));
    arrays_[owner->data()] = {owner, owner->size() * sizeof(T)};
    return owner->data();
  }

  kernels::Table table(const Samples& samples);
  kernels::Axis axis(const std::vector<double>& edges);

  [[nodiscard]] std::size_t bytes_at(const void* array) const { return arrays_.at(array).second; }

 private:
  std::map<const void*, std::pair<std::shared_ptr<const void>, std::size_t>> arrays_;
};

}  // namespace ccfm
