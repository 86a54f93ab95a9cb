// form = "saturation": the gluon of K. Golec-Biernat and M. Wuesthoff. A2 to A5 are sigma0, lambda, x0 and
// alpha_s.
#include "physics/start.hpp"
#include "settings/checker.hpp"

namespace ccfm {
namespace {

class SaturationStart final : public StartForm {
 public:
  SaturationStart() : StartForm("saturation") {
    keys = {"start.A"};
    factorises = false;
  }

  void check(const Checker& checker) const override {
    checker.require(checker.settings.start.a.has_value(), {"start.form"},
                    "this form needs A = [A1, A2, A3, A4, A5, A6]");
    const Parameters& a = *checker.settings.start.a;
    const auto require = [&](bool holds, const std::string& what) {
      checker.require(holds, {"start.A"}, "the saturation form needs " + what);
    };
    require(a[1] > 0 && a[4] > 0, "A2 (sigma0) and A5 (alpha_s) above 0");
    require(std::abs(a[2]) <= 1, "A3 (lambda) from -1 to 1");
    require(a[3] >= 1e-12 && a[3] <= 1, "A4 (x0) from 1e-12 to 1");
    require(a[5] >= 0 && a[5] <= 100, "A6, the power of 1 - x, from 0 to 100");
  }

  // The width in kt is 1/R, with R² = (x/x0)^lambda.
  [[nodiscard]] std::map<Parton, Start> starts(const Settings& settings, const std::vector<Parton>& partons,
                                               const Warn& /*warn*/) const override {
    using std::numbers::pi;
    const Parameters& a = settings.start.a.value();
    const auto density = [a](double x) {
      return 3 * a[1] / (4 * pi * pi * a[4]) * std::pow(x / a[3], -a[2]) * std::pow(1 - x, a[5]);
    };
    return {{partons.front(),
             {density, KtDistribution{KtShape::saturation, std::pow(a[3], a[2] / 2), -a[2] / 2}}}};
  }
};

}  // namespace

const StartForm& saturation_start() {
  static const SaturationStart form;
  return form;
}

}  // namespace ccfm
