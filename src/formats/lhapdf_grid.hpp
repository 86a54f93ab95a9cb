#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ccfm {

/// One member of an LHAPDF 6 set in the format lhagrid1.
class LhapdfGrid {
 public:
  /// Takes the decoded text of the data file. `name` is for messages.
  LhapdfGrid(std::string_view text, const std::string& name);

  /// x f(x, Q) of a PDG id, cubic in ln x and ln Q². Zero for a parton that the set lacks. x and Q must be in
  /// range.
  [[nodiscard]] double xf(int pdg_id, double x, double q) const;

  [[nodiscard]] double x_min() const;
  [[nodiscard]] double x_max() const;
  [[nodiscard]] double q_min() const;
  [[nodiscard]] double q_max() const;
  [[nodiscard]] bool has(int pdg_id) const;

 private:
  struct Subgrid {
    std::vector<double> ln_x, ln_q;
    std::vector<double> ids;
    std::vector<double> values;  ///< [x][Q][id]
  };
  std::vector<Subgrid> subgrids_;
};

}  // namespace ccfm
