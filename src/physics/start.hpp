// A starting distribution, whatever its form.
#pragma once

#include "physics/start_table.hpp"

namespace ccfm {

using XFunction = std::function<double(double x)>;

/// f(x) for a user's function, with negative values taken as zero. Throws if it is not finite.
double checked_input(const XFunction& f, double x);

/// The integral of x^power f(x) over ln x, from x_min to 1.
double x_moment(const XFunction& f, double x_min, int power);

/// The factor between a stored value and the density that a generator or a cross section needs.
inline double physical_factor(const Scheme* scheme, Parton parton) {
  return is_valence(parton) ? 1 : scheme->gluon_factor;
}

/// 2 for u, and 1 for d.
constexpr double valence_number(Parton parton) { return parton == Parton::u_valence ? 2 : 1; }

enum class KtShape {
  gaussian,    ///< exp(-kt²/width²)
  sum_of_12,   ///< Each component is width times (a sum of 12 uniform numbers - 6).
  saturation,  ///< (kt²/width²) exp(-kt²/width²)
};

/// The probability per ln kt of kt = r * width.
double kt_density(KtShape shape, double r);

/// The distribution of r in kt = r * width * x^power.
struct KtDistribution {
  KtShape shape = KtShape::gaussian;
  double width = 0;  ///< GeV
  double power = 0;
  std::shared_ptr<const StartTable> table{};  ///< If there is one, it takes the place of the shape.

  /// Per ln r. For a table, its mean over x.
  [[nodiscard]] double probability(double ln_r) const {
    return table ? table->mean_shape().at(ln_r) : kt_density(shape, std::exp(ln_r));
  }

  /// Less than 1e-8 of the probability lies outside this range of ln r.
  [[nodiscard]] Range ln_r_range() const {
    return table ? Range{table->mean_shape().from, table->mean_shape().to} : Range{-9.5, 2};
  }
};

/// The start of one parton.
struct Start {
  XFunction x_density;                 ///< xA0, integrated over kt². It may be negative.
  std::optional<KtDistribution> kt{};  ///< Only if it does not factorise. Otherwise the scheme decides.
  bool keeps_own_number = false;       ///< Otherwise valence quarks are normalised to a proton's.
  double continued_below = 0;          ///< The lowest x of its set, if it goes on below that.
};

/// The starts of `partons`, each from its form.
std::map<Parton, Start> starts_of(const Settings& settings, const std::vector<Parton>& partons,
                                  const Warn& warn);

/// Throws unless a start has any partons above the lowest x of the grid.
void check_start_is_positive(const Settings& settings, Parton parton, double number);

/// What kernels are folded with. A result keeps it, so that it does not depend on the files behind the start.
struct SampledStart {
  /// x f(x), as UpperIntegral::samples_of takes it down to the grid's lowest x.
  std::map<Parton, std::vector<double>> samples;
  std::map<Parton, double> valence_numbers{};  ///< What normalisation restores, where that is not a proton's.
  double continued_below = 0;  ///< As in Start, if the samples reach there. Files of release 1.1.0 lack it.

  /// Whether the two are the same, apart from rounding. The samples reach down to `x_min`.
  [[nodiscard]] bool matches(const SampledStart& other, double x_min) const;
};

/// `factor` multiplies all but the valence quarks.
SampledStart sample_start(const Settings& settings, const std::vector<Parton>& partons, double factor,
                          const Warn& warn);

/// The partons whose starts the cascades take in a fold, in the order of the enumeration.
std::vector<Parton> starting_partons(const std::vector<CascadeLayout>& cascades);

}  // namespace ccfm
