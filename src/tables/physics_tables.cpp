#include "tables/physics_tables.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <cmath>

#include "kernels/sampler.hpp"
#include "physics/exact_coupling.hpp"
#include "physics/non_sudakov.hpp"
#include "physics/sudakov.hpp"
#include "settings/grid.hpp"
#include "util/fail.hpp"

namespace ccfm {
namespace {

kernels::ChannelSet channels_of(const EvolutionSettings& evolution, const Cascade& cascade) {
  if (cascade.valence()) return kernels::ChannelSet::valence;
  if (evolution.scheme == Scheme::updfevolv) return kernels::ChannelSet::updfevolv;
  return evolution.sea == Sea::off ? kernels::ChannelSet::gluons : kernels::ChannelSet::gluons_and_sea;
}

kernels::Physics ccfm_options(const Settings& settings, const Cascade& cascade, const Coupling& coupling) {
  const auto& evolution = settings.evolution;
  kernels::Physics physics;
  physics.channels = channels_of(evolution, cascade);
  kernels::with_channels(physics.channels, [&]<class List>(List /*channels*/) {
    physics.species = List::kSpecies;
    physics.has_hard_trials = List::template kUses<kernels::Overestimate::hard>;
  });
  if (physics.species != cascade.species.size())
    throw std::logic_error("the channels and the cascade differ in their species");
  physics.ordering = evolution.ordering;
  physics.splitting = evolution.splitting;
  physics.hard_scale = evolution.hard_coupling_scale;
  physics.soft_scale = evolution.soft_coupling_scale;
  physics.non_sudakov = evolution.non_sudakov;
  physics.constraint = evolution.constraint;
  physics.scale_rule = evolution.scale_rule;
  physics.sea = evolution.sea;
  physics.kt_cut2 = static_cast<float>(std::pow(evolution.min_kt() / evolution.q0, 2));
  physics.ln_pole = static_cast<float>(std::log(coupling.pole() / evolution.q0));
  physics.ln_cutoff = static_cast<float>(std::log(kNonSudakovCutoff / evolution.q0));
  physics.sea_factor = static_cast<float>(2 * evolution.sea_flavours / (4 * kCa));
  return physics;
}

kernels::RunningCoupling running_coupling(const EvolutionSettings& evolution, const Coupling& coupling) {
  const auto flavours = [&](int active) {
    const auto [lambda2, b0, b1] = coupling.coefficients(active);
    return kernels::RunningCoupling::Flavours{
        static_cast<float>(std::log(std::pow(evolution.coupling_scale_factor * evolution.q0, 2) / lambda2)),
        static_cast<float>(2 * kCa / b0), static_cast<float>(b1 / (b0 * b0))};
  };
  const auto threshold = [&](std::size_t i) {
    return static_cast<float>(std::log(coupling.thresholds()[i] / evolution.q0));
  };
  return {flavours(3), flavours(4), flavours(5), threshold(0), threshold(1)};
}

void tabulate_updfevolv(const EvolutionSettings& evolution, const Coupling& coupling, double ln_top,
                        kernels::Physics& physics, TableStore& store) {
  constexpr double kFar = 7;  // The Gaussian of D has no weight left this many widths out.
  physics.gauss_tail = store.spline([](double v) { return -std::log(std::erfc(v)); }, kFar);
  physics.gauss_tail_inverse =
      store.spline([](double root) { return boost::math::erfc_inv(std::exp(-root * root)); }, kFar + 1.5);
  const double distance = physics.soft.distance;
  const auto gamma = [&](double span) {
    span = std::max(span, 1e-7);
    return soft_gluon_rate(evolution, coupling, evolution.q0 * std::exp(distance * std::expm1(span))) / span;
  };
  physics.gamma = store.spline(gamma, std::log1p(ln_top / distance));
}

/// The distance at which 1/(distance + ln mu) falls as the coupling does.
template <class CouplingType>
float matching_distance(const CouplingType& coupling) {
  constexpr float kRange = 3;
  return kRange * coupling(kRange) / (coupling(0.0F) - coupling(kRange));
}

kernels::Physics ccfm_physics(const Settings& settings, const Cascade& cascade, TableStore& store) {
  const Coupling coupling(settings.evolution);
  kernels::Physics physics = ccfm_options(settings, cascade, coupling);
  physics.alpha_bar = running_coupling(settings.evolution, coupling);
  const bool updfevolv = physics.channels == kernels::ChannelSet::updfevolv;
  physics.soft.distance = updfevolv ? -physics.ln_pole : matching_distance(physics.alpha_bar);
  if (updfevolv) tabulate_updfevolv(settings.evolution, coupling, ln_top_scale(settings), physics, store);
  return physics;
}

kernels::MatchedCoupling matched_coupling(const EvolutionSettings& evolution) {
  const ExactCoupling coupling(evolution);
  const bool two_loops = evolution.order != Order::lo;
  const auto flavours = [&](int active) {
    const auto [b0, c, constant] = coupling.between_masses(active);
    const double at_unit = 2 * b0 * std::log(evolution.unit()) + constant;
    return kernels::MatchedCoupling::Flavours{
        static_cast<float>(two_loops ? at_unit / c + 1 + std::log(c) : at_unit),
        static_cast<float>(two_loops ? 2 * b0 / c : 2 * b0), static_cast<float>(c)};
  };
  const auto threshold = [&](std::size_t i) {
    return static_cast<float>(std::min(std::log(evolution.quark_masses()[i] / evolution.unit()), 100.0));
  };
  return {flavours(3),  flavours(4),  flavours(5),  flavours(6),
          threshold(0), threshold(1), threshold(2), two_loops};
}

/// Its kinematics are those of the standard scheme with one-loop ordering and no cuts.
kernels::Physics parton_branching_physics(const Settings& settings, const Cascade& cascade) {
  const auto& evolution = settings.evolution;
  kernels::Physics physics;
  physics.channels = kernels::ChannelSet::parton_branching;
  physics.species = static_cast<std::uint32_t>(cascade.species.size());
  physics.ordering = Ordering::one_loop;
  physics.constraint = Constraint::none;
  physics.kt_cut2 = -1;
  physics.soft_scale = evolution.coupling_scale.value_or(SoftScale::q);
  physics.a = matched_coupling(evolution);
  physics.first_flavours = static_cast<float>(evolution.flavours_at(evolution.input_scale()));
  physics.last_flavours = physics.first_flavours + static_cast<float>(sea_lines(settings) - 1);
  physics.ln_frozen = static_cast<float>(std::log(evolution.q0 / evolution.unit()));
  if (cascade.has_own_quark()) physics.own_quark = static_cast<std::uint32_t>(cascade.first_quark());
  // With a fixed z_max, the softest emissions have the coupling of q0 up to high scales.
  const bool flat = physics.soft_scale == SoftScale::qt && evolution.fixed_z_max();
  physics.soft.distance = flat ? 1000 : matching_distance(physics.a);
  return physics;
}

}  // namespace

double ln_top_scale(const Settings& settings) {
  const auto& evolution = settings.evolution;
  return std::log(std::max(make_axes(settings).p.back(), evolution.first_scale()) / evolution.unit()) + 0.1;
}

float largest_loss_share(kernels::Physics physics, std::uint32_t species, double ln_top) {
  physics.constraint = Constraint::none;  // Cuts only lower a loss.
  physics.kt_cut2 = 0;
  constexpr int kSteps = 48;
  const auto fraction = [](int i) { return std::clamp(static_cast<float>(i) / kSteps, 1e-4F, 1 - 1e-4F); };
  float largest = 0;
  for (int i = 0; i <= kSteps; ++i) {
    const float ln_q =
        std::max(fraction(i) * fraction(i) * static_cast<float>(ln_top), physics.fixed_range > 0 ? 0 : 0.01F);
    const kernels::Chain<float> chain{0, ln_q + 2, ln_q, 1, kernels::SpeciesField::put(species), 0, 0};
    const auto trial = kernels::next_soft_trial(physics, chain, 0.0F);  // The overestimate is lowest here.
    for (int j = 0; j <= kSteps; ++j) {
      const auto branching = kernels::branch<kernels::Overestimate::soft>(physics, chain, trial,
                                                                          {0, 0, fraction(j), 0, 0.5F, 0.5F});
      largest = std::max(largest, 1 - branching.parent);
    }
  }
  return largest;
}

kernels::Physics tabulate_physics(const Settings& settings, const Cascade& cascade, TableStore& store) {
  constexpr float kMargin = 1.02F;  // For what lies between the points at which the loss is looked at.
  const double top = ln_top_scale(settings);
  kernels::Physics physics = settings.evolution.pb() ? parton_branching_physics(settings, cascade)
                                                     : ccfm_physics(settings, cascade, store);
  const auto z_max = settings.evolution.fixed_z_max();
  physics.ln_x_min = static_cast<float>(std::log(make_axes(settings).x_edges.front() / cascade.top_x));
  physics.fixed_range = static_cast<float>(-std::log1p(-z_max.value_or(0)));
  physics.ln_fixed_z_max = static_cast<float>(std::log(z_max.value_or(1)));

  for (std::uint32_t species = 0; species < physics.species; ++species) {
    physics.soft.strength[species] = 100;  // Far above any loss.
    physics.soft.strength[species] *= kMargin * largest_loss_share(physics, species, top);
    if (!std::isnormal(physics.soft.strength[species]) || largest_loss_share(physics, species, top) > 1)
      throw std::logic_error(
          "the soft trials cannot be given a rate above the loss; this is a fault of ccfm");
  }
  return physics;
}

}  // namespace ccfm
