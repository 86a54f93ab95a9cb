#pragma once

#include "ccfm/result.hpp"

namespace ccfm {

/// xA0(x), integrated over kt². Negative values count as zero. It is used as it is in both schemes: the
/// factor 5 of the updfevolv scheme belongs to the standard form alone.
using StartFunction = std::function<double(double x)>;

/// The fold of a kernel at fixed points, for the inner loop of a fit. Threads may share it.
class CCFM_API PreparedFold {
 public:
  [[nodiscard]] std::size_t size() const;

  /// Writes xA at each point for the standard form. `gradients`, if given, receives the derivatives by A1 ...
  /// A6 as [point][parameter].
  void evaluate(const Parameters& a, std::span<double> values, std::span<double> gradients = {}) const;

  void evaluate(const StartFunction& start, std::span<double> values) const;

 private:
  friend class Kernel;
  struct Data;
  explicit PreparedFold(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  std::shared_ptr<const Data> data_;
};

/// A kernel, ready to be folded many times. Threads may share it.
class CCFM_API Kernel {
 public:
  /// Throws if the result keeps no kernel of the species. A fold gives gluon and sea together, and `parton`
  /// chooses the one that a prepared fold returns.
  explicit Kernel(const Result& result, Parton parton = Parton::gluon);

  /// Folds with the standard form.
  [[nodiscard]] Result fold(const Parameters& a) const;

  [[nodiscard]] Result fold(const StartFunction& start) const;

  /// Throws if a point is outside the grid.
  [[nodiscard]] PreparedFold prepare(std::span<const Point> points) const;

  /// The same, calling `poll` every few milliseconds. An exception from that ends the work, and is passed on.
  [[nodiscard]] PreparedFold prepare(std::span<const Point> points, const std::function<void()>& poll) const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

}  // namespace ccfm
