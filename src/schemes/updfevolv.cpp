// scheme = "updfevolv": what the Fortran computes, equations (14) to (16) of docs/physics.md.
#include <boost/math/special_functions/erf.hpp>

#include "host/reference.hpp"
#include "physics/sudakov.hpp"
#include "schemes/ccfm.hpp"
#include "tables/physics_tables.hpp"

namespace ccfm {
namespace {

class UpdfevolvScheme final : public CcfmScheme {
 public:
  UpdfevolvScheme() : CcfmScheme("updfevolv") {
    preset = Preset::updfevolv;
    has_fortran_bins = true;
    kernel_x = 0.99;
    form_factor = 5;
    gluon_factor = std::numbers::pi;  // Parameters that were fitted with the Fortran have absorbed it.
  }

  void check(const Checker& checker) const override {
    const EvolutionSettings& evolution = checker.settings.evolution;
    const auto standard_only = [&](bool used, const char* key, const char* otherwise) {
      checker.require(
          !used, {key},
          fmt::format(R"(this needs scheme = "standard"; with scheme = "updfevolv", {})", otherwise));
    };
    standard_only(evolution.alpha_s.has_value(), "evolution.alpha_s", "set lambda_qcd");
    standard_only(evolution.coupling_loops != 2, "evolution.coupling_loops", "it must be 2");
    standard_only(evolution.fixed_flavours.has_value(), "evolution.fixed_flavours", "leave it out");
    standard_only(evolution.soft_coupling_scale != SoftScale::qt, "evolution.soft_coupling_scale",
                  R"(use "qt")");
    standard_only(evolution.scale_rule != ScaleRule::first_crossing, "evolution.scale_rule",
                  R"(use "first-crossing")");
    standard_only(evolution.z_max.has_value(), "evolution.z_max", "leave it out");
    standard_only(evolution.sea != Sea::off, "evolution.sea", R"(use "off")");
    standard_only(evolution.intrinsic_kt2.has_value(), "evolution.intrinsic_kt2",
                  "start_scale sets the width");
    CcfmScheme::check(checker);
  }

  void complete(Cascade& cascade, const Settings& settings) const override {
    cascade.kt.shape = KtShape::sum_of_12;
    CcfmScheme::complete(cascade, settings);
  }

  void tabulate(const Cascade& cascade, kernels::Physics& physics, TableStore& store) const override {
    CcfmScheme::tabulate(cascade, physics, store);
    if (cascade.valence()) return;
    const EvolutionSettings& evolution = cascade.evolution;
    const Coupling coupling(evolution);
    physics.channels = kernels::ChannelSet::updfevolv;
    physics.soft.distance = -physics.ln_pole;

    constexpr double kFar = 7;  // The Gaussian of D has no weight left this many widths out.
    physics.gauss_tail = store.spline([](double v) { return -std::log(std::erfc(v)); }, kFar);
    physics.gauss_tail_inverse =
        store.spline([](double root) { return boost::math::erfc_inv(std::exp(-root * root)); }, kFar + 1.5);
    const double distance = physics.soft.distance;
    const auto gamma = [&](double span) {
      span = std::max(span, 1e-7);
      return soft_gluon_rate(evolution, coupling, evolution.q0 * std::exp(distance * std::expm1(span))) /
             span;
    };
    physics.gamma = store.spline(gamma, std::log1p(ln_top_scale(cascade) / distance));
  }

  [[nodiscard]] std::unique_ptr<reference::Evolver> reference(const Cascade& cascade) const override {
    return std::make_unique<reference::Evolution>(cascade, !cascade.valence());
  }

  void prepare_fit(Settings& settings) const override {
    if (settings.fit.is_free("intrinsic_kt2"))
      reject(
          R"(fit.free: intrinsic_kt2 needs scheme = "standard"; with scheme = "updfevolv", free start_scale, which sets the width)");
    CcfmScheme::prepare_fit(settings);
  }

 private:
  // With one-loop ordering, the loss of equation (16) depends on x.
  [[nodiscard]] bool folds_exactly(const EvolutionSettings& evolution) const override {
    return evolution.ordering == Ordering::angular;
  }
};

}  // namespace

const Scheme& updfevolv_scheme() {
  static const UpdfevolvScheme scheme;
  return scheme;
}

}  // namespace ccfm
