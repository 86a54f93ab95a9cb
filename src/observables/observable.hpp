// What an observable must say. Each is one file in this folder, and one line in list.cpp.
#pragma once

#include "convolution/response.hpp"
#include "data/data_set.hpp"
#include "observables/kernel_source.hpp"

namespace ccfm {

/// The predictions for all points, in the order of their sets, as [start][point]. The settings differ only in
/// the parameters that need a fold. A prediction may have either sign, and need not be linear in the start.
using Predictor = std::function<std::vector<std::vector<double>>(std::span<const Settings> starts)>;

/// The predictions at one value of the other parameters. A jackknife asks for them without a group of the
/// chains.
using Sample = std::function<Predictor(LeftOut)>;

/// Makes samples, with the chains and the seed of the settings.
using Theory = std::function<Sample(const Settings&)>;

class ObservableModel {
 public:
  virtual ~ObservableModel() = default;

  static std::vector<const ObservableModel*>& all();

  [[nodiscard]] virtual bool serves(const Scheme& scheme) const = 0;
  [[nodiscard]] virtual bool predicts(const std::string& quantity) const = 0;

  /// Whether its predictions are free of Monte Carlo noise. A fit takes such data first. Any others then
  /// determine the parameters of their own observables.
  [[nodiscard]] virtual bool is_exact() const { return false; }

  /// What a fit can vary besides the start and the evolution.
  [[nodiscard]] virtual std::vector<Parameter> parameters() const { return {}; }

  [[nodiscard]] virtual bool passes_cuts(const Settings& /*settings*/, const Measurement& /*point*/) const {
    return true;
  }
  /// What a point needs to pass them, as in "has Q2 from ...".
  [[nodiscard]] virtual std::string cuts_text(const Settings& /*settings*/) const {
    return "passes the cuts";
  }
  /// Why a point cannot be predicted. Empty if it can.
  [[nodiscard]] virtual std::string problem_of(const DataSet& /*set*/, const Measurement& /*point*/) const {
    return "";
  }

  /// `kernels` outlives the theory.
  [[nodiscard]] virtual Theory theory(const Settings& settings, std::span<const DataSet> sets,
                                      KernelSource& kernels) const = 0;
};

/// The first that predicts a set in the scheme of the settings. Throws if there is none.
const ObservableModel& observable_for(const Settings& settings, const DataSet& set);

}  // namespace ccfm
