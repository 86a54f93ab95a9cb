#include "tables/physics_tables.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <cmath>

#include "config/grid.hpp"
#include "kernels/branching.hpp"
#include "physics/non_sudakov.hpp"
#include "physics/sudakov.hpp"
#include "util/fail.hpp"

namespace ccfm {
namespace {

kernels::Physics options(const Settings& settings, const Cascade& cascade, const Coupling& coupling) {
  const auto& evolution = settings.evolution;
  const bool valence = cascade.valence();
  const double fixed_min_y = 1 - evolution.z_max.value_or(1);
  kernels::Physics physics;
  physics.scheme = valence ? Scheme::standard : evolution.scheme;
  physics.ordering = evolution.ordering;
  physics.splitting = evolution.splitting;
  physics.hard_scale = evolution.hard_coupling_scale;
  physics.soft_scale = evolution.soft_coupling_scale;
  physics.non_sudakov = evolution.non_sudakov;
  physics.constraint = evolution.constraint;
  physics.scale_rule = evolution.scale_rule;
  physics.sea = valence ? Sea::off : evolution.sea;
  physics.valence = valence;
  physics.ln_x_min = static_cast<float>(std::log(make_axes(settings).x_edges.front() / cascade.top_x));
  physics.kt_cut2 = static_cast<float>(std::pow(evolution.min_kt() / evolution.q0, 2));
  physics.fixed_min_y = static_cast<float>(fixed_min_y);
  physics.ln_fixed_min_y = evolution.z_max ? static_cast<float>(std::log(fixed_min_y)) : 0;
  physics.ln_pole = static_cast<float>(std::log(coupling.pole() / evolution.q0));
  physics.ln_cutoff = static_cast<float>(std::log(kNonSudakovCutoff / evolution.q0));
  physics.sea_factor = static_cast<float>(2 * evolution.sea_flavours / (4 * kCa));
  if (physics.scheme == Scheme::standard) {
    physics.gluon_wait = static_cast<float>(1 / largest_loss(evolution, true));
    physics.quark_wait = static_cast<float>(1 / largest_loss(evolution, false));
  }
  return physics;
}

void tabulate_gauss_tail(kernels::Physics& physics, TableStore& store) {
  constexpr double kFar = 9;  // The Gaussian of D has no weight left this many widths out.
  constexpr std::size_t kIntervals = 1024;
  physics.gauss_tail =
      store.table(Samples::of([](double v) { return -std::log(std::erfc(v)); }, 0, kFar, kIntervals));
  physics.gauss_tail_inverse = store.table(Samples::of(
      [](double root) { return boost::math::erfc_inv(std::exp(-root * root)); }, 0, kFar + 1, kIntervals));
}

}  // namespace

double ln_top_scale(const Settings& settings) {
  const auto& evolution = settings.evolution;
  return std::log(std::max(make_axes(settings).p.back(), evolution.first_scale()) / evolution.q0) + 0.1;
}

void check_trial_rates(kernels::Physics physics, double ln_top) {
  physics.constraint = Constraint::none;  // Cuts only lower a loss.
  physics.kt_cut2 = 0;
  constexpr int kSteps = 64;
  for (const std::uint32_t tag : {0U, physics.sea == Sea::off ? 0U : kernels::QuarkField::kMask}) {
    for (const double share : {0.01, 0.3, 1.0}) {
      const auto ln_q = static_cast<float>(share * ln_top);
      for (int i = 0; i <= kSteps; ++i) {
        const float u = std::clamp(static_cast<float>(i) / kSteps, 1e-4F, 1 - 1e-4F);
        const float kept = branch(physics, kernels::Chain<float>{0, 1, ln_q, 1, tag, 0, 0},
                                  kernels::Trial<float>{ln_q, false}, {0, 0, u, 0, 0.5F, 0.5F})
                               .parent;
        if (kept >= -1e-5F && kept <= 1) continue;
        throw std::logic_error(fmt::format(
            "a soft trial takes {} of its parent, so its rate is too low for these settings; this is a "
            "fault of ccfm",
            1 - kept));
      }
    }
  }
}

kernels::Physics tabulate_physics(const Settings& settings, const Cascade& cascade, TableStore& store) {
  const auto& evolution = settings.evolution;
  const Coupling coupling(evolution);
  kernels::Physics physics = options(settings, cascade, coupling);
  const bool updfevolv = physics.scheme == Scheme::updfevolv;
  const auto scale = [&](double ln_q) { return evolution.q0 * std::exp(ln_q); };
  const auto alpha_bar = [&](double ln_q) { return coupling.alpha_bar(scale(ln_q)); };

  // The coupling bends on the scale of ln(q0 / Lambda), and more sharply close to the pole.
  const double distance = -physics.ln_pole;
  const double spacing = std::min(0.008, 0.002 * distance * distance);
  const auto intervals = [&](double range) { return static_cast<std::size_t>(range / spacing) + 256; };
  const double top = ln_top_scale(settings);
  const std::size_t n = intervals(top);
  const double top_kt = std::max(top, std::log(cascade.kt_width / evolution.q0)) + 6;
  physics.alpha_bar = store.table(Samples::of(alpha_bar, 0, top_kt, intervals(top_kt)));

  // Soft trials propose qt = y q from a coupling times d ln qt. Neither that nor its CDF depends on q.
  const Samples cdf =
      Samples::of([&](double ln_qt) { return updfevolv ? coupling.a1(scale(ln_qt)) : alpha_bar(ln_qt); }, 0,
                  top, n)
          .cumulative();
  physics.soft_cdf = store.table(cdf);
  physics.soft_cdf_inverse =
      store.table(Samples::of([&](double c) { return cdf.inverse(c); }, 0, cdf.values.back(), n));

  // They come at the rate Gamma in updfevolv. In the standard scheme they come at the proposal's own
  // integral, which is larger, and the weights make up the difference.
  Samples rate = cdf;
  if (updfevolv) {
    rate = Samples::of([&](double ln_q) { return soft_gluon_rate(evolution, coupling, scale(ln_q)); }, 0, top,
                       n);
  } else if (evolution.soft_coupling_scale == SoftScale::q) {
    rate = Samples::of(
        [&](double ln_q) { return -alpha_bar(ln_q) * std::log(min_y(evolution, scale(ln_q))); }, 0, top, n);
  }
  Samples exponent = rate.cumulative();
  for (double& value : exponent.values) value *= 2;  // d ln q² = 2 d ln q
  physics.sudakov = store.table(exponent);
  physics.sudakov_inverse = store.table(Samples::of(
      [&](double root) { return exponent.inverse(root * root); }, 0, std::sqrt(exponent.values.back()), n));

  if (updfevolv) {
    Samples weight = cdf;
    for (std::size_t i = 1; i <= n; ++i) {
      const double a1 = evolution.ordering == Ordering::angular ? coupling.a1(scale(cdf.node(i))) : 1;
      weight.values[i] *= cdf.node(i) / (rate.values[i] * a1);
    }
    weight.values[0] = 2 * weight.values[1] - weight.values[2];  // The limit of 0/0.
    physics.soft_weight = store.table(weight);
    tabulate_gauss_tail(physics, store);
  }
  check_trial_rates(physics, top);
  return physics;
}

}  // namespace ccfm
