// What a scheme says about the chains of a run: which are evolved together, and how they make the species.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ccfm/types.hpp"

namespace ccfm {

/// What one tally counts. `quark` is the very quark that the chains start as, and `antiquark` its
/// antiparticle. `asymmetry` is an excess of all active quarks over their antiquarks.
enum class Line { gluon, sea, quark, antiquark, asymmetry };

/// One term of the matrix that makes species of lines.
struct Contribution {
  std::size_t line = 0;
  std::vector<Parton> from;                   ///< In a fold, the line takes the sum of the starts of these.
  std::vector<std::pair<Parton, double>> to;  ///< The species that it goes into, with its share in each.
};

/// A cascade is all that descends from one kind of source chain.
struct CascadeLayout {
  std::string name;               ///< For messages.
  Parton source = Parton::gluon;  ///< The parton whose start it stands for. It also picks the random numbers.
  double quark_share = 0;         ///< The share of the chains that start as quarks.
  std::vector<Line> lines{};
  std::vector<std::string> groups{};  ///< Where a file keeps the sums of each line.
  std::vector<Contribution> contributions{};

  /// Whether the chains start at x = 1, and the species are their fold with the start. Otherwise they start
  /// as the settings say, and each line is a species.
  bool is_folded = false;
  bool has_fine_tallies = false;  ///< Whether its bins in x are divided further, for a fold without bias.
  bool is_normalised = false;
  bool has_negative_rates = false;
  bool carries_factor = false;  ///< Whether start.factor is in the weights of the chains.
};

}  // namespace ccfm
