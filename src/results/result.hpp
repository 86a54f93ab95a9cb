// A kernel or a density on a grid. docs/formats.md shows how it is stored.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "physics/start.hpp"
#include "results/fit_record.hpp"
#include "results/tally.hpp"

namespace ccfm {

/// The exact sums of one cascade, with what turns them into values.
struct CascadeSums {
  CascadeLayout layout;
  std::vector<Tally> tallies;  ///< For each line.
  double start_weight = 0;  ///< What a source chain of weight 1 stands for, before dividing by their number.
  double conserved = 0;     ///< The momentum or number that normalisation restores.
};

/// One species on one grid.
struct Bins {
  std::vector<double> value;  ///< [p][kt2][x]: the bin average of kt² xA.
  std::vector<double> error;
  std::vector<double> beyond;  ///< [p][below, above][x]: the weight outside the kt bins, per ln x.

  /// [p][below, kt2..., above][x][batch], or empty. The relative covariance of two bins is the sum over the
  /// batches of the product of their deviations.
  std::vector<float> deviations;
};

struct Species : Bins {
  Parton parton = Parton::gluon;
  Bins inner{};  ///< On the inner grid. Empty if that is the grid itself.

  /// Only from a text grid of point values: kt² xA at the labels of the bins, as [p][kt2][x].
  std::vector<double> points{};

  /// Only from a TMDlib set: kt² xA at its nodes, as [p][kt2][x].
  std::vector<double> nodes{};

  /// What point values come from.
  [[nodiscard]] const Bins& finest() const { return inner.value.empty() ? *this : inner; }
};

enum class Provenance { evolved, folded, text_grid, tmd_set };
inline std::vector<std::string> names(Provenance /*tag*/) {
  return {"evolved", "folded", "text grid", "TMDlib set"};
}

/// What the header of a text grid states. It may hold codes that the settings cannot.
struct TextHeader {
  std::optional<int> ikincut, ipgg, ns;
  std::optional<double> lambda;
  /// "Qscal = ... Iqqbar = ...", from which generators take their choice of scale.
  std::string scale_line{};
};

struct SetRecord;

/// All of a result but its densities.
struct ResultHeader {
  Settings settings;
  Axes axes;
  Provenance provenance = Provenance::evolved;
  std::vector<ChainRange> streams;  ///< The chains in it. Each range begins at 0.
  std::uint64_t target = 0;         ///< In a checkpoint, where the run was heading. Otherwise 0.
  Effort effort;
  std::string backend;
  std::string program_version;
  std::vector<std::string> warnings;  ///< From reading it or its inputs. They are not stored.
  TextHeader text_header;
  std::shared_ptr<const FitRecord> fit;  ///< If a fit made it.
  std::shared_ptr<const SetRecord> set;  ///< If it was read from a TMDlib set.
  /// In a Hessian member of a pb fit: how far each parameter lies from the value in the settings.
  std::map<std::string, double> member_shifts;
  std::int64_t stored_version = 0;  ///< The format version of its file, if it was read from HDF5.

  [[nodiscard]] Axes inner() const { return inner_axes(settings, axes); }
  [[nodiscard]] Axes finest_axes(const Species& species) const {
    return species.inner.value.empty() ? axes : inner();
  }
};

struct ResultData : ResultHeader {
  std::vector<Species> species;  ///< In the order of Parton.

  /// Only in the result of a run or a merge. The species follow from these, and from the start.
  std::vector<CascadeSums> cascades{};
  std::shared_ptr<const SampledStart> start{};  ///< What its folded cascades take. Null for a delta function.

  [[nodiscard]] const Species* find(Parton parton) const;

  /// Throws if the species is not there.
  [[nodiscard]] const Species& at(Parton parton) const;

  [[nodiscard]] std::uint64_t chains() const;
  [[nodiscard]] bool has_errors() const {
    const auto is_measured = [](const Species& one) {
      return std::ranges::any_of(one.error, [](double error) { return error > 0; });
    };
    return (chains() > 0 && provenance == Provenance::evolved) || std::ranges::any_of(species, is_measured);
  }
  [[nodiscard]] bool has_sums() const { return !cascades.empty(); }

  /// Whether a species is a kernel, and not a density.
  [[nodiscard]] bool is_kernel(Parton parton) const {
    return provenance != Provenance::folded && !set && settings.start.form_of(parton)->is_kernel;
  }
};

/// Which bins to compute from the sums. The others may stay zero.
struct Selection {
  bool with_deviations = false;
  std::size_t threads = 1;
  bool with_inner_bins = true;
  std::vector<Parton> partons{};  ///< Empty for all.
  Range kt2{0, HUGE_VAL};
  Range p{0, HUGE_VAL};

  [[nodiscard]] bool has(Parton parton) const {
    return partons.empty() || std::find(partons.begin(), partons.end(), parton) != partons.end();
  }

  [[nodiscard]] bool has_row(const Axes& axes, std::size_t row) const {
    return (row > axes.nkt() || axes.kt2_edges[row] > kt2.low) &&
           (row == 0 || axes.kt2_edges[row - 1] < kt2.high);
  }
};

/// A copy that can be evaluated, but has no correlations and cannot be folded or merged.
ResultData without_sums(const ResultData& result);

/// Whether the settings would evolve the same cascades in the same way.
bool has_cascades_of(const ResultData& result, const Settings& settings);

/// The arrays of these are all zero.
Bins blank_bins(const Axes& axes, bool with_deviations);
inline Species blank_species(Parton parton, const Axes& axes, bool with_deviations) {
  return {blank_bins(axes, with_deviations), parton};
}

/// The names of the back ends in `a` and `b`, each once, joined by "+".
std::string joint_backends(const std::string& a, const std::string& b);

}  // namespace ccfm
