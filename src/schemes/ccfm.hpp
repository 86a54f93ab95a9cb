// What the two CCFM schemes share: a gluon with its sea, valence quarks, and the coupling of equation (4).
#pragma once

#include "physics/cascade.hpp"
#include "settings/checker.hpp"

namespace ccfm {

class CcfmScheme : public Scheme {
 public:
  explicit CcfmScheme(const std::string& scheme_name);

  [[nodiscard]] std::string refusal_of(const std::string& key) const override;
  void check(const Checker& checker) const override;
  [[nodiscard]] std::vector<IdleKeys> idle_keys(const Settings& settings) const override;
  void fill_defaults(EvolutionSettings& evolution) const override;

  [[nodiscard]] QcdSummary summary(const Settings& settings) const override;
  [[nodiscard]] Range knee(const EvolutionSettings& evolution) const override;
  [[nodiscard]] std::vector<CascadeLayout> cascades(const Settings& settings) const override;
  void complete(Cascade& cascade, const Settings& settings) const override;
  void tabulate(const Cascade& cascade, kernels::Physics& physics, TableStore& store) const override;

  [[nodiscard]] std::vector<Parameter> parameters() const override;
  void prepare_fit(Settings& settings) const override;
  void narrow_bounds(const Settings& settings, std::map<std::string, Range>& bounds) const override;

 protected:
  /// Whether the gluon's rates are the same at every x, so that a fold is exactly a direct evolution.
  [[nodiscard]] virtual bool folds_exactly(const EvolutionSettings& /*evolution*/) const { return true; }
};

}  // namespace ccfm
