#pragma once

#include <map>
#include <memory>
#include <vector>

#include "kernels/model.hpp"
#include "util/samples.hpp"

namespace ccfm {

/// Owns the arrays that the views of a kernels::Model point to.
class TableStore {
 public:
  template <class T>
  const T* keep(std::vector<T> values) {
    const auto owner = std::make_shared<const std::vector<T>>(std::move(values));
    arrays_[owner->data()] = {owner, owner->size() * sizeof(T)};
    return owner->data();
  }

  template <class T>
  kernels::ShortArray<T> short_array(std::vector<T> values) {
    const auto size = static_cast<std::uint32_t>(values.size());
    values.resize((size / kernels::ShortArray<T>::kPadding + 1) * kernels::ShortArray<T>::kPadding);
    return {keep(std::move(values)), size};
  }

  /// Of `f` from 0 to `last`.
  kernels::Spline spline(const std::function<double(double)>& f, double last);
  kernels::Table table(const Samples& samples);
  kernels::Axis axis(const std::vector<double>& edges);

  [[nodiscard]] std::size_t bytes_at(const void* array) const { return arrays_.at(array).second; }

 private:
  std::map<const void*, std::pair<std::shared_ptr<const void>, std::size_t>> arrays_;
};

}  // namespace ccfm
