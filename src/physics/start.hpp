// Starting distributions.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <numbers>
#include <string>
#include <vector>

#include "physics/start_table.hpp"

namespace ccfm {

using XFunction = std::function<double(double x)>;

/// xA0(x) = A1 x^(-A2) (1 - x)^A3 (1 - A4 x + A5 sqrt(x) + A6 x²), or 0 where that is negative.
double standard_form(const Parameters& a, double x);

/// Its derivatives by A1 ... A6.
Parameters standard_form_gradient(const Parameters& a, double x);

/// Why the parameters make no usable density of this form. Empty if they do.
std::string parameter_problem(Form form, const Parameters& a);

/// f(x) for a user's function, with negative values taken as zero. Throws if it is not finite.
double checked_input(const XFunction& f, double x);

/// The factor between a starting distribution of the standard form and the scheme's density.
constexpr double form_factor(Scheme scheme) { return scheme == Scheme::updfevolv ? 5 : 1; }

/// The factor between a stored value and the density that a generator or a cross section needs. The Fortran
/// multiplies its gluon by pi, and parameters that were fitted with it have absorbed that.
constexpr double physical_factor(Scheme scheme, Parton parton) {
  return scheme == Scheme::updfevolv && !is_valence(parton) ? std::numbers::pi : 1;
}

/// The momentum fraction at which a kernel starts.
constexpr double kernel_x(Scheme scheme) { return scheme == Scheme::updfevolv ? 0.99 : 1; }

/// The integral of x^power f(x) over ln x, from x_min to 1.
double x_moment(const XFunction& f, double x_min, int power);

enum class KtShape {
  gaussian,    ///< exp(-kt²/width²)
  sum_of_12,   ///< Each component is width times (a sum of 12 uniform numbers - 6).
  saturation,  ///< (kt²/width²) exp(-kt²/width²)
};

/// The probability per ln kt of kt = r * width.
double kt_density(KtShape shape, double r);

/// Partons that evolve together, and what they start from: the gluon with its sea, or one valence quark.
/// In the pb scheme they are the lines of one of its two kernels: the gluon, a sea for each number of
/// flavours, and from a quark also that quark and its antiquark, which go by the names u and ubar.
struct Cascade {
  std::vector<Parton> species;
  double quark_share = 0;  ///< The share of the chains that start as quarks.
  XFunction x_density;     ///< xA0 integrated over kt². Empty for a kernel.
  double top_x = 1;        ///< Where a kernel starts, and 1 otherwise.
  double number = 0;       ///< The number of partons at the start, above the grid's lowest x.
  double conserved = 0;    ///< The momentum, or the valence number, that normalisation restores.
  KtShape kt_shape = KtShape::gaussian;
  double kt_width = 0;                      ///< GeV, at x = 1.
  double kt_power = 0;                      ///< The width goes as x^kt_power.
  std::string warning;                      ///< What the user should know about its input.
  std::shared_ptr<const StartTable> table;  ///< If there is one, it takes the place of kt_shape.

  /// The probability per ln r of kt = r * kt_width * x^kt_power. For a table, its mean over x.
  [[nodiscard]] double kt_probability(double ln_r) const {
    return table ? table->mean_shape().at(ln_r) : kt_density(kt_shape, std::exp(ln_r));
  }

  /// Less than 1e-8 of the probability lies outside this range of ln r.
  [[nodiscard]] Range ln_r_range() const {
    return table ? Range{table->mean_shape().from, table->mean_shape().to} : Range{-9.5, 2};
  }

  [[nodiscard]] bool is_kernel() const { return !x_density; }
  [[nodiscard]] bool valence() const { return is_valence(species.front()); }
  [[nodiscard]] bool has_own_quark() const { return species.back() == Parton::ubar; }

  /// The place among the species of the quark that chains start as.
  [[nodiscard]] std::size_t first_quark() const { return species.size() - (has_own_quark() ? 2 : 1); }

  /// Keeps the random numbers of the cascades of one run apart.
  [[nodiscard]] std::uint32_t id() const {
    return static_cast<std::uint32_t>(has_own_quark() ? Parton::u : species.front());
  }
};

/// The species of each cascade of a run.
std::vector<std::vector<Parton>> cascade_species(const Settings& settings);

/// The cascade of `species`. Reads the LHAPDF set, if it starts from one.
Cascade make_cascade(const Settings& settings, const std::vector<Parton>& species);

/// 2 for u, and 1 for d.
constexpr double valence_number(Parton parton) { return parton == Parton::u_valence ? 2 : 1; }

}  // namespace ccfm
