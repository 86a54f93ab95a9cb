#include "starts/standard.hpp"

#include "physics/start.hpp"
#include "settings/checker.hpp"

namespace ccfm {
namespace {

constexpr Range kAnyCoefficient = {-1e9, 1e9};
constexpr std::array<Range, 6> kLegalA = {
    {{1e-9, 1e9}, {-20, 2}, {0, 100}, kAnyCoefficient, kAnyCoefficient, kAnyCoefficient}};

double polynomial(const Parameters& a, double x) { return 1 - a[3] * x + a[4] * std::sqrt(x) + a[5] * x * x; }

class StandardStart final : public StartForm {
 public:
  StandardStart() : StartForm("standard") { keys = {"start.A"}; }

  void check(const Checker& checker) const override {
    const auto& a = checker.settings.start.a;
    checker.require(a.has_value(), {"start.form"}, "this form needs A = [A1, A2, A3, A4, A5, A6]");
    checker.require(standard_form_problem(*a).empty(), {"start.A"}, standard_form_problem(*a));
  }

  [[nodiscard]] std::map<Parton, Start> starts(const Settings& settings, const std::vector<Parton>& partons,
                                               const Warn& /*warn*/) const override {
    const auto density = [a = settings.start.a.value(), factor = settings.evolution.scheme->form_factor](
                             double x) { return factor * standard_form(a, x); };
    return {{partons.front(), {density}}};
  }

  [[nodiscard]] std::vector<Parameter> parameters() const override {
    std::vector<Parameter> list;
    list.reserve(kLegalA.size());
    for (std::size_t i = 0; i < kLegalA.size(); ++i) {
      list.push_back({fmt::format("A{}", i + 1), Parameter::Needs::fold, kLegalA[i], kLegalA[i],
                      [i](const Settings& settings) { return settings.start.a.value()[i]; },
                      [i](Settings& settings, double value) { settings.start.a.value()[i] = value; },
                      i == 0});
    }
    return list;
  }

  void prepare_fit(Settings& settings) const override {
    if (settings.start.a) return;
    if (!settings.fit.is_free("A1"))
      reject(R"(A1 is not free, so [start] must give it: set form = "standard" and A)");
    settings.start.a = {1, 0.15, 8, 0, 0, 0};
    for (const Parameter& one : parameters()) {
      if (const auto given = settings.fit.bounds.find(one.name); given != settings.fit.bounds.end())
        one.set(settings, std::clamp(one.get(settings), given->second.low, given->second.high));
    }
  }
};

}  // namespace

const StartForm& standard_start() {
  static const StandardStart form;
  return form;
}

double standard_form(const Parameters& a, double x) {
  return std::max(0.0, a[0] * std::pow(x, -a[1]) * std::pow(1 - x, a[2]) * polynomial(a, x));
}

std::array<double, 8> standard_form_with_gradient(const Parameters& a, double factor, double x) {
  const double powers = factor * std::pow(x, -a[1]) * std::pow(1 - x, a[2]);
  const double scaled = a[0] * powers;
  const double value = scaled * polynomial(a, x);
  if (value < 0) return {};
  return {value,       powers * polynomial(a, x), -value * std::log(x), x < 1 ? value * std::log1p(-x) : 0,
          -scaled * x, scaled * std::sqrt(x),     scaled * x * x};
}

std::string standard_form_problem(const Parameters& a) {
  if (!std::all_of(a.begin(), a.end(), [](double value) { return std::isfinite(value); }))
    return "A1 to A6 must be finite";
  if (a[1] < kLegalA[1].low || a[1] > kLegalA[1].high) return "A2, the power of 1/x, must be from -20 to 2";
  return a[2] < kLegalA[2].low || a[2] > kLegalA[2].high ? "A3, the power of 1 - x, must be from 0 to 100"
                                                         : "";
}

}  // namespace ccfm
