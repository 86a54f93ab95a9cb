#include "host/reference.hpp"

#include <boost/math/special_functions/erf.hpp>
#include <limits>
#include <stdexcept>

#include "physics/splitting.hpp"
#include "physics/sudakov.hpp"
#include "settings/grid.hpp"

namespace ccfm::reference {
namespace {

using std::numbers::pi;

double kappa(const State& parent, double q, double nx, double ny) {
  const double x = parent.kx + q * nx;
  const double y = parent.ky + q * ny;
  return std::sqrt(x * x + y * y);
}

double largest_coupling(const Coupling& coupling, double q0) {
  double largest = coupling.alpha_bar(q0);
  for (const double threshold : coupling.thresholds()) {  // The coupling may step up a little there.
    if (threshold >= q0) largest = std::max(largest, coupling.alpha_bar(threshold * (1 + 1e-12)));
  }
  return largest;
}

Parton parton_after(const Channel& channel, const State& parent) {
  if (channel.to_gluon == channel.from_gluon) return parent.parton;
  return channel.to_gluon ? Parton::gluon : Parton::sea;
}

/// The largest y times the loss of any parton.
double largest_loss(const std::vector<Channel>& channels) {
  constexpr int kSteps = 4096;
  double largest = 0;
  for (int i = 0; i <= kSteps; ++i) {
    const double y = i == 0 ? 0x1p-60 : static_cast<double>(i) / kSteps;
    largest = std::max(
        {largest, y * loss_rate(channels, true, 1 - y, y), y * loss_rate(channels, false, 1 - y, y)});
  }
  return largest;
}

}  // namespace

double veto_probability(double rate, double proposed) {
  if (rate <= proposed * (1 + 1e-9)) return rate / proposed;
  throw std::logic_error("a veto probability of the reference is " + std::to_string(rate / proposed) +
                         ", so its trials are too rare for these settings; this is a fault of ccfm");
}

Evolution::Evolution(const Cascade& cascade, bool updfevolv)
    : settings_(cascade.evolution),
      coupling_(settings_),
      channels_(channels_of(settings_)),
      source_(cascade, settings_.first_scale(), cascade.axes.x_edges.front()),
      valence_(cascade.valence()),
      updfevolv_(updfevolv),
      x_min_(cascade.axes.x_edges.front()),
      p_max_(cascade.axes.p.back()),
      soft_trials_(largest_coupling(coupling_, settings_.q0) * (valence_ ? 1 : largest_loss(channels_))) {}

std::uint64_t Evolution::evolve_history(Random& random, const Count& count) const {
  const State first = source_(random);
  if (first.weight == 0) return 0;
  History history{random, {first}, first.x, first.weight};
  std::uint64_t trials = 0;
  while (!history.waiting.empty()) {
    State state = history.waiting.back();
    history.waiting.pop_back();
    const double counts_from = state.front;
    for (bool lost = false; !lost && state.s <= p_max_; ++trials) {
      const double soft_q = next_soft_scale(state.s, random);
      const double hard_trials = hard_trial_rate(state);
      const double hard_q = valence_ ? soft_q : state.s * std::pow(random(), -0.5 / hard_trials);
      state.s = std::min(soft_q, hard_q);
      state.front = std::max(state.front, state.s);
      if (state.s > p_max_) continue;
      if (hard_q < soft_q) {
        try_hard(state, hard_trials, history);
      } else {
        lost = try_soft(state, soft_q, history);
      }
    }
    count(state, counts_from, std::max(state.front, state.s));
  }
  return trials;
}

// Per unit of ln q². Each hard child goes over the scales below its front again, so the work for one chain
// would grow as a power of p, and a steep one in the updfevolv scheme. Fewer trials at high fronts hold it
// down.
double Evolution::hard_trial_rate(const State& state) const {
  const double front = state.front / settings_.q0;
  return updfevolv_ ? 0.02 + 0.6 / (1 + front / 25) : 0.1 + 0.6 / (1 + front / 40);
}

double Evolution::next_soft_scale(double s, Random& random) const {
  const double wait = -std::log(random()) / soft_trials_;
  if (settings_.z_max) return s * std::exp(-wait / (2 * std::log(min_y(settings_, s))));
  const double t = std::log(s / settings_.q0);
  return settings_.q0 * std::exp(std::sqrt(t * t + wait));
}

Evolution::Trial Evolution::make_trial(double q, double z, double y, Random& random) {
  const double phi = 2 * pi * random();
  return {q, z, y, std::cos(phi), std::sin(phi)};
}

State Evolution::branched(const State& parent, const Trial& trial) const {
  State child = parent;
  child.x *= trial.z;
  child.kx += trial.y * trial.q * trial.nx;
  child.ky += trial.y * trial.q * trial.ny;
  child.s = settings_.ordering == Ordering::angular ? std::max(trial.z * trial.q, settings_.q0) : trial.q;
  if (settings_.scale_rule == ScaleRule::last_emission) child.front = child.s;
  return child;
}

bool Evolution::allowed(const State& parent, const Trial& trial) const {
  return is_allowed(settings_, trial.z, trial.y, parent.k(), branched(parent, trial).k(), trial.y * trial.q);
}

double Evolution::soft_coupling(const Trial& trial) const {
  return coupling_.alpha_bar(settings_.soft_coupling_scale == SoftScale::q ? trial.q : trial.y * trial.q);
}

Vertex Evolution::vertex(const State& parent, const State& child, const Trial& trial) const {
  const double t2 = std::pow(child.kx - trial.z * parent.kx, 2) + std::pow(child.ky - trial.z * parent.ky, 2);
  return {trial.q, trial.z, trial.y, parent.k(), child.k(), t2, soft_coupling(trial)};
}

bool Evolution::try_soft(const State& parent, double q, History& history) const {
  const double y = std::pow(min_y(settings_, q), history.random());
  const Trial trial = make_trial(q, 1 - y, y, history.random);
  const double proposed = soft_trials_ / y;
  return updfevolv_ ? soft_updfevolv(parent, trial, proposed, history)
                    : soft_standard(parent, trial, proposed, history);
}

bool Evolution::soft_standard(const State& parent, const Trial& trial, double proposed,
                              History& history) const {
  const bool gluon = parent.parton == Parton::gluon;
  const State child = branched(parent, trial);
  const Vertex v = vertex(parent, child, trial);
  double drawn = history.random();
  if (drawn >= veto_probability(v.alpha_bar * loss_rate(channels_, gluon, v.z, v.y), proposed) ||
      !allowed(parent, trial))
    return false;
  // The loss of a channel that is not soft leaves no child here: the hard trials make those.
  for (const Channel& channel : channels_) {
    if (!channel.soft || channel.from_gluon != gluon || drawn < 0) continue;
    drawn -= channel.rate(v) / proposed;
    if (drawn < 0) add_child(child, parton_after(channel, parent), 1, history);
  }
  return true;
}

bool Evolution::soft_updfevolv(const State& parent, const Trial& trial, double proposed,
                               History& history) const {
  // The trials that pass this veto come at the rate Gamma(q), with y distributed as alpha_bar(y q) S(z).
  const double alpha_bar = soft_coupling(trial);
  if (history.random() >= veto_probability(alpha_bar * gluon_term(settings_.splitting, trial.y), proposed))
    return false;
  const double k = kappa(parent, trial.q, trial.nx, trial.ny);
  if (k <= settings_.q0) return false;
  if (allowed(parent, trial)) {
    const double below = settings_.ordering == Ordering::angular ? coupling_.a1(trial.q) : alpha_bar;
    add_child(branched(parent, trial), Parton::gluon, coupling_.a1(trial.y * trial.q) / below, history);
  }
  const double z = draw_fortran_z(parent, trial.q, k, history.random);
  return allowed(parent, {trial.q, z, 1 - z, trial.nx, trial.ny});
}

// From a1(y q)/y + a1(kappa) D(z)/z. In ln z, D is flat above `knee` and a Gaussian around it below.
double Evolution::draw_fortran_z(const State& parent, double q, double kappa, Random& random) const {
  const double t0 = std::log(settings_.q0 / coupling_.pole());
  const double t = std::log(q / coupling_.pole());
  const double soft = 0.72 * std::log(t / t0);
  const double a1 = coupling_.a1(kappa);
  const double top = std::log(1 - settings_.q0 / q);
  const bool angular = settings_.ordering == Ordering::angular;
  const double knee = std::log(angular ? kappa / q : x_min_ / parent.x);
  const double flat = a1 * std::max(0.0, top - knee);
  const double tail = std::erfc(std::sqrt(a1) * std::max(0.0, knee - top));
  const double gaussian =
      angular ? std::sqrt(pi * a1) / 2 * tail * std::exp(a1 * std::pow(std::max(0.0, knee), 2)) : 0;

  const double part = random() * (soft + flat + gaussian);
  if (part <= soft) return 1 - coupling_.pole() * std::exp(t0 * std::pow(t / t0, random())) / q;
  if (part <= soft + flat) return std::exp(std::lerp(knee, top, random()));
  return std::exp(knee - boost::math::erfc_inv(random() * tail) / std::sqrt(a1));
}

void Evolution::try_hard(const State& parent, double trial_rate, History& history) const {
  const double q = parent.s;
  const double z_max = 1 - min_y(settings_, q);
  const double range = std::log(z_max * parent.x / x_min_);
  if (range <= 0) return;
  // The depth ln(z_max/z) is exponential in half of the trials, and flat in the others.
  const double reached = -std::expm1(-range);
  const double depth =
      history.random() < 0.5 ? -std::log1p(-reached * history.random()) : range * history.random();
  const double z = z_max * std::exp(-depth);
  const double proposed = trial_rate * (std::exp(-depth) / reached + 1 / range) / (2 * z);
  const Trial trial = make_trial(q, z, 1 - z, history.random);
  if (!allowed(parent, trial)) return;

  const State child = branched(parent, trial);
  if (updfevolv_) {
    const double k = kappa(parent, q, trial.nx, trial.ny);
    if (k > settings_.q0)
      add_child(child, Parton::gluon, hard_gluon_rate(settings_, coupling_, q, z, k) / proposed, history);
    return;
  }
  const Vertex v = vertex(parent, child, trial);
  for (const Channel& channel : channels_) {
    if (!channel.soft && channel.from_gluon == (parent.parton == Parton::gluon))
      add_child(child, parton_after(channel, parent), channel.rate(v) / proposed, history);
  }
}

// The roulette's threshold rises towards small x, and with the parent's weight where that has grown.
void Evolution::add_child(State child, Parton parton, double factor, History& history) const {
  if (child.x <= x_min_) return;
  const double usual = history.start_weight * std::pow(child.x / history.start_x, -0.3);
  const double least = valence_ ? 0 : 0.3 * std::max(usual, child.weight);
  child.parton = parton;
  child.weight *= factor;
  if (child.weight < least) child.weight = history.random() * least < child.weight ? least : 0;
  if (child.weight > 0) history.waiting.push_back(child);
}

}  // namespace ccfm::reference
