#pragma once

#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace ccfm {

/// What a set's keys say about its values between the knots.
struct LhapdfRules {
  bool logarithmic = true;                                  ///< In ln x and ln Q², or else in x and Q².
  bool cubic = true;                                        ///< Or else linear.
  double least = -std::numeric_limits<double>::infinity();  ///< Lower values are raised to this.
};

/// One member of an LHAPDF 6 set in the format lhagrid1.
class LhapdfGrid {
 public:
  /// Takes the decoded text of the data file. `name` is for messages.
  LhapdfGrid(std::string_view text, const std::string& name, const LhapdfRules& rules = {});

  /// x f(x, Q) of a PDG id. Zero for a parton that the set lacks. x and Q must be in range.
  [[nodiscard]] double xf(int pdg_id, double x, double q) const;

  [[nodiscard]] double x_min() const;
  [[nodiscard]] double second_x() const;  ///< The knot after the lowest.
  [[nodiscard]] double x_max() const;
  [[nodiscard]] double q_min() const;
  [[nodiscard]] double q_max() const;
  [[nodiscard]] bool has(int pdg_id) const;
  [[nodiscard]] std::vector<int> ids() const;

  /// Whether the parton's column is there, and holds more than rounding at the highest Q.
  [[nodiscard]] bool is_filled(int pdg_id) const;

 private:
  /// A range of Q with no repeated knot. Knots are in the variables of the interpolation.
  struct Subgrid {
    std::vector<double> x, q;
    std::vector<double> ids;
    std::vector<std::vector<double>> values;  ///< [Q][x and id]
  };

  /// Adds a block of the file. Returns false if it does not follow on from those before it.
  bool append(const Subgrid& block);

  [[nodiscard]] double variable(double value, int power) const;
  [[nodiscard]] double from_variable(double knot, int power) const;

  LhapdfRules rules_;
  std::vector<Subgrid> subgrids_;
};

}  // namespace ccfm
