// The parameters that a fit varies: where they stand in the settings, and how far they may go.
#pragma once

#include "settings/settings.hpp"

namespace ccfm {

// One for each free parameter.
using Values = std::vector<double>;
using Bounds = std::vector<Range>;

/// Places among the free parameters.
using Indices = std::vector<std::size_t>;

/// The settings as a fit takes them, with first values. Throws if they cannot be fitted.
Settings prepared_for_fit(Settings settings);

/// Those of fit.free. The ones that need only a fold come first, and those that need an evolution last.
class FreeParameters {
 public:
  /// `settings` are prepared_for_fit. Throws if a first value lies outside its bounds.
  explicit FreeParameters(Settings settings);

  [[nodiscard]] std::size_t size() const { return list_.size(); }
  [[nodiscard]] const Parameter& operator[](std::size_t i) const { return list_[i]; }
  [[nodiscard]] const Bounds& bounds() const { return bounds_; }

  /// A slow one needs more than a fold.
  [[nodiscard]] bool is_slow(std::size_t i) const { return list_[i].needs != Parameter::Needs::fold; }
  [[nodiscard]] Indices all() const;
  [[nodiscard]] Indices slow() const;
  [[nodiscard]] Indices fast() const;

  /// "A1, q0"
  [[nodiscard]] std::string listed(const Indices& indices) const;

  [[nodiscard]] Values values_in(const Settings& settings) const;

  /// Keys that were left to their defaults follow the values.
  [[nodiscard]] Settings settings_at(const Values& values) const;

 private:
  Settings settings_;
  std::vector<Parameter> list_;
  Bounds bounds_;
};

}  // namespace ccfm
