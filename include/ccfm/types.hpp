#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ccfm {

/// In the CCFM schemes, the sea is the sum over all quarks and antiquarks that the gluon makes. The pb scheme
/// has the gluon and each flavour.
// clang-format off
enum class Parton {
  gluon = 0, sea = 1, u_valence = 2, d_valence = 3,
  d = 4, u = 5, s = 6, c = 7, b = 8, t = 9,
  dbar = 10, ubar = 11, sbar = 12, cbar = 13, bbar = 14, tbar = 15
};
// clang-format on

/// A momentum fraction, a squared transverse momentum (GeV²) and an evolution scale (GeV).
struct Point {
  double x = 0;
  double kt2 = 0;
  double p = 0;
};

/// A value and its error: one standard deviation of the Monte Carlo, with an estimate for the interpolation.
struct Estimate {
  double value = 0;
  double error = 0;
};

/// What evaluation does with a point outside the grid.
enum class Outside { error = 0, clamp = 1, zero = 2 };

/// The range of an integral over kt.
enum class KtRange { up_to_p = 0, all = 1 };

/// The text grid that CASCADE and xFitter read, a set for TMDlib and PDFxTMD, or one with more nodes than
/// TMDlib can hold. `lhapdf` is the collinear partner of a pb density.
enum class ExportFormat { updfevolv = 0, tmdlib = 1, tmdlib_dense = 2, lhapdf = 3 };

/// What a TMDlib set says about itself.
struct SetInfo {
  int index = 900000;  ///< SetIndex, by which a generator chooses it.
  std::string description, authors, reference;
};

/// Narrower ranges for a TMDlib set than its result has, which bring its nodes closer together. Each has a
/// lowest and a highest value. kt and p are in GeV.
struct SetRanges {
  std::optional<std::array<double, 2>> x{}, kt{}, p{};
};

/// The sizes of some relative differences.
struct Departures {
  std::size_t points = 0;
  double median = 0;
  double ninetieth = 0;  ///< The percentile.
  double ninety_ninth = 0;
};

/// How far the linear interpolation of a TMDlib set is from its result, in the x and p of the result's
/// [region].
struct ExportReport {
  Departures below_p;  ///< For kt from 0.5 GeV to 0.7 p.
  Departures near_p;   ///< For kt from 0.7 p to 1.4 p.
  std::vector<std::string> warnings;
};

/// A1 ... A6 of xA0(x) = A1 x^(-A2) (1 - x)^A3 (1 - A4 x + A5 sqrt(x) + A6 x²).
using Parameters = std::array<double, 6>;

/// The masses in the quark box of the structure functions, in GeV. They are the keys of [dis].
struct QuarkMasses {
  double m_light = 0.1;
  double m_charm = 1.45;
  double m_bottom = 4.75;
  bool operator==(const QuarkMasses&) const = default;
};

/// Structure functions and reduced cross sections: of all flavours, of charm and of beauty.
enum class Observable {
  f2 = 0,
  fl = 1,
  f2c = 2,
  flc = 3,
  f2b = 4,
  flb = 5,
  sigma_r = 6,
  sigma_rc = 7,
  sigma_rb = 8
};

/// The current and the lepton of a reduced cross section. The CCFM schemes have only the photon, which is the
/// same for both leptons.
enum class Process { nc_positron = 0, nc_electron = 1, cc_positron = 2, cc_electron = 3 };

/// Bjorken's x, the photon's virtuality (GeV²), and the inelasticity, which only a cross section needs.
struct DisPoint {
  double x = 0;
  double q2 = 0;
  double y = 0;
};

enum class Beams { pp = 0, ppbar = 1 };

/// Which lepton pairs count. Energies and momenta are in GeV, and each range has a lowest and a highest
/// value. The first beam is a proton, and goes towards positive rapidities.
struct PairSelection {
  double sqrt_s = 0;
  std::array<double, 2> mass{};
  std::optional<std::array<double, 2>> rapidity{};    ///< Of the pair.
  double lepton_pt = 0;                               ///< The least, for both leptons.
  std::optional<std::array<double, 2>> lepton_eta{};  ///< For both leptons.
  Beams beams = Beams::pp;
};

/// The state of a running evolution.
struct Progress {
  std::uint64_t chains = 0;  ///< Source chains finished.
  std::uint64_t target = 0;  ///< Chains wanted. A forecast when the run aims at a precision.
  double seconds_left = 0;   ///< A forecast.
  double error = 0;          ///< The precision reached, or 0 if the run does not aim at one.
};

}  // namespace ccfm
