// The interpolation of a whole table. docs/point-values.md explains the method.
#pragma once

#include "density/patch.hpp"

namespace ccfm {

/// In ln(x/(1 - x)), powers of x and of 1 - x are both straight lines.
inline double logit(double x) { return std::log(x / std::max(1 - x, 1e-6)); }

/// A point in the variables of a field.
struct Place {
  double ln_p = 0;
  double kt = 0;  ///< ln kt², or the number of a row.
  double logit_x = 0;
};

inline Place place_of(const Point& point) { return {std::log(point.p), std::log(point.kt2), logit(point.x)}; }

/// Where a species is not smooth.
struct Landmarks {
  Landmarks(const EvolutionSettings& evolution, Parton parton);

  double onset = 0;             ///< The scale up to which it stays as it starts.
  bool starts_empty = false;    ///< Whether it is known to be zero there.
  bool steps_at_onset = false;  ///< Whether it is not zero just above, all the same.
  /// For each later mass, its ln p and the largest relative step there.
  std::vector<std::pair<double, double>> small_steps{};
  double kt2_cut = 0;       ///< Where it steps up in kt², or 0.
  double kt2_of_drift = 0;  ///< From here on, its shape moves with p. Infinity if it does not.
};

/// It is cut into patches at the landmarks. It does not change once it is built, so threads can share it.
class Field {
 public:
  Field(const BinTable& table, const Landmarks& landmarks);

  [[nodiscard]] double value(const Place& place) const;

  /// Adds the errors of the value at a place, times `factor`.
  void add_errors(const Place& place, double factor, Errors& errors) const;

  [[nodiscard]] Interpolated operator()(const Place& place) const {
    Errors errors;
    add_errors(place, 1, errors);
    errors.interpolation += errors.skew;
    return {{value(place), errors.total()}, error_of(errors.deviations)};
  }

 private:
  /// One side of the step in kt.
  struct Side {
    std::optional<Patch> start;    ///< At the onset, if a slice lies there or below.
    std::optional<Patch> evolved;  ///< The slices above it.
  };

  /// The polynomial in t = ln(p/onset) that serves below `first_evolved_`.
  struct Polynomial {
    std::array<double, 4> weights{};  ///< For each of `first_steps_`.
    double value = 0;
    double remainder = 0;
  };

  [[nodiscard]] const Side& side_of(const Place& place) const {
    return sides_[place.kt > ln_kt2_cut_ ? 1 : 0];
  }
  [[nodiscard]] Patch::Position position_of(const Place& place, double t) const;
  [[nodiscard]] Patch::Position first_step_for(const Place& place, std::size_t step) const;
  [[nodiscard]] const Patch* patch_at(const Place& place, double t) const;
  [[nodiscard]] Polynomial near_onset(const Place& place, double t) const;

  /// What the interpolation in p misses of the steps near a place, relative to the value.
  [[nodiscard]] double blur_of_steps(double ln_p) const;

  struct SmallStep {
    double ln_p, size;
    double reach;  ///< The distance between the slices around it.
  };

  std::vector<SmallStep> small_steps_;
  bool steps_at_onset_;
  double ln_onset_;
  double ln_kt2_cut_ = std::numeric_limits<double>::infinity();
  /// In t. From here on, Side::evolved interpolates.
  double first_evolved_ = std::numeric_limits<double>::infinity();
  std::vector<double> first_steps_;  ///< The nodes of the polynomial.
  Drift drift_at_onset_;
  std::array<Side, 2> sides_;
};

}  // namespace ccfm
