// form = "herapdf": the 16 numbers of HERAPDF2.0 (H1 and ZEUS, arXiv:1506.06042), with its NLO values.
#include <cmath>

#include "physics/start.hpp"
#include "settings/checker.hpp"

namespace ccfm {
namespace {

/// A x^B (1 - x)^C (1 + D x + E x²)
struct PowerLaw {
  double a = 1, b = 0, c = 0, d = 0, e = 0;

  double operator()(double x) const {
    return x < 1 ? a * std::pow(x, b) * std::pow(1 - x, c) * (1 + x * (d + e * x)) : 0;
  }

  /// The integral of x^power times it over ln x, from x = 0.
  [[nodiscard]] double moment(int power) const {
    const double p = b + power;
    const double next = p / (p + c + 1);
    return a * std::tgamma(p) * std::tgamma(c + 1) / std::tgamma(p + c + 1) *
           (1 + next * (d + e * (p + 1) / (p + c + 2)));
  }
};

struct Herapdf {
  PowerLaw gluon, gluon_second, u_valence, d_valence, ubar, down_sea;
  double strange_share = 0;

  [[nodiscard]] double operator()(int id, double x) const {
    if (id == 21) return gluon(x) - gluon_second(x);
    if (std::abs(id) == 1) return (1 - strange_share) * down_sea(x) + (id > 0 ? d_valence(x) : 0);
    if (std::abs(id) == 2) return ubar(x) + (id > 0 ? u_valence(x) : 0);
    return std::abs(id) == 3 ? strange_share * down_sea(x) : 0;
  }
};

class HerapdfStart final : public StartForm {
 public:
  HerapdfStart() : StartForm("herapdf") {
    // The momentum sum needs every B above -1, and the number sums those of the valence quarks above 0.
    constexpr Range kAnyB{-0.99, 20};
    // Beyond this, chi-squared has minima whose gluon hides momentum at tiny x, or has a narrow dip.
    constexpr Range kUsualGluonB{-0.7, 2};
    constexpr Range kValenceB{0.01, 20};
    constexpr Range kAnyC{0.1, 100};
    constexpr Range kUsualC{1, 100};
    constexpr Range kAnyFactor{-1e6, 1e6};
    numbers = {{"Bg", -0.014834, kAnyB, kUsualGluonB, {-0.15, 0.3}},
               {"Cg", 9.106839, kAnyC, kUsualC, {1, 12}},
               {"Agp", 1.04519, kAnyFactor, kAnyFactor, {-12, 2}},
               {"Bgp", -0.1664, kAnyB, kUsualGluonB, {-0.3, 1.3}},
               {"Cgp", 25, kAnyC, kUsualC},
               {"Buv", 0.713453, kValenceB, kValenceB, {0.6, 0.8}},
               {"Cuv", 4.840721, kAnyC, kUsualC, {3, 5}},
               {"Euv", 13.405266, kAnyFactor, {-1, 1e6}, {8, 15}},
               {"Bdv", 0.805766, kValenceB, kValenceB, {0.7, 1}},
               {"Cdv", 4.079602, kAnyC, kUsualC, {2.5, 5}},
               {"CUbar", 8.055252, kAnyC, kUsualC, {2, 10}},
               {"DUbar", 11.900269, kAnyFactor, {-1, 1e6}, {0, 12}},
               {"ADbar", 0.175617, {0, 1e6}, {0, 1e6}, {0.15, 0.25}},
               {"BDbar", -0.172358, kAnyB, kAnyB, {-0.18, -0.14}},
               {"CDbar", 4.885482, kAnyC, kUsualC, {4, 12}},
               {"fs", 0.4, {0, 1}, {0, 1}}};
  }

  [[nodiscard]] bool serves(const Scheme& scheme, Parton /*parton*/) const override {
    return scheme.has_flavours;
  }

  void check(const Checker& checker) const override {
    const EvolutionSettings& evolution = checker.settings.evolution;
    const double charm = evolution.quark_masses()[0];
    checker.require(
        evolution.fixed_flavours == 3 || evolution.input_scale() * (1 + 1e-6) < charm,
        {"evolution.start_scale", "evolution.masses", "start.form"},
        fmt::format(R"(form = "herapdf" has no charm, so start_scale = {:.6g} must lie below the )"
                    "charm mass, {:.6g}",
                    evolution.input_scale(), charm));
    const double u_factor = with_sum_rules(checker.settings).u_valence.a;
    checker.require(u_factor > 0 && std::isfinite(u_factor), {"start.parameters"},
                    "Euv is so far below zero that no factor gives two u quarks");
  }

  [[nodiscard]] std::map<Parton, Start> starts(const Settings& settings, const std::vector<Parton>& partons,
                                               const Warn& /*warn*/) const override {
    const auto form = std::make_shared<const Herapdf>(with_sum_rules(settings));
    std::map<Parton, Start> starts;
    for (const Parton parton : partons) {
      const int id = pdg_id(settings.start.hadron == Hadron::proton ? parton : antiparticle(parton));
      starts[parton].x_density = [form, id, present = settings.start.has(parton)](double x) {
        return present ? (*form)(id, x) : 0;
      };
    }
    return starts;
  }

 private:
  [[nodiscard]] Herapdf with_sum_rules(const Settings& settings) const {
    const auto of = [&](const char* number_name) { return number(settings, number_name); };
    Herapdf form{{1, of("Bg"), of("Cg")},
                 {of("Agp"), of("Bgp"), of("Cgp")},
                 {1, of("Buv"), of("Cuv"), 0, of("Euv")},
                 {1, of("Bdv"), of("Cdv")},
                 {(1 - of("fs")) * of("ADbar"), of("BDbar"), of("CUbar"), of("DUbar")},
                 {of("ADbar"), of("BDbar"), of("CDbar")},
                 of("fs")};
    form.u_valence.a = 2 / form.u_valence.moment(0);
    form.d_valence.a = 1 / form.d_valence.moment(0);
    const double quarks = form.u_valence.moment(1) + form.d_valence.moment(1) +
                          2 * (form.ubar.moment(1) + form.down_sea.moment(1));
    form.gluon.a = (1 - quarks + form.gluon_second.moment(1)) / form.gluon.moment(1);
    return form;
  }
};

}  // namespace

const StartForm& herapdf_start() {
  static const HerapdfStart form;
  return form;
}

}  // namespace ccfm
