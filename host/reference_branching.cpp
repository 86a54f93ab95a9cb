#include "host/reference_branching.hpp"

#include "settings/grid.hpp"

namespace ccfm::reference {
namespace {

constexpr double kHardTrials = 0.5;  // Per unit of ln q².

State emitted(State state, double z, double y, Random& random) {
  const double phi = 2 * std::numbers::pi * random();
  state.x *= z;
  state.kx += y * state.s * std::cos(phi);
  state.ky += y * state.s * std::sin(phi);
  state.front = state.s;
  return state;
}

}  // namespace

PartonBranching::PartonBranching(const Cascade& cascade)
    : settings_(cascade.evolution),
      coupling_(settings_),
      cascade_(cascade),
      x_min_(cascade.axes.x_edges.front()),
      p_max_(cascade.axes.p.back()) {}

double PartonBranching::least_y(double q) const {
  return settings_.fixed_z_max() ? 1 - *settings_.fixed_z_max() : settings_.q0 / q;
}

std::array<PartonBranching::Way, 4> PartonBranching::ways(std::size_t line, double q, double z,
                                                          double y) const {
  const double mu = settings_.coupling_scale == SoftScale::qt ? std::max(settings_.q0, y * q) : q;
  const double a = coupling_.alpha_s(mu) / (2 * std::numbers::pi);
  const int nf = settings_.flavours_at(q);
  const Dglap first = one_loop_dglap(z, y, nf);
  const Dglap second = settings_.order == Order::lo ? Dglap{} : two_loop_dglap(z, y, nf);
  const auto rate = [&](double Dglap::*term) { return a * first.*term + a * a * second.*term; };

  const std::size_t sea = 1 + nf - settings_.flavours_at(settings_.input_scale());
  if (line == 0) return {{{0, rate(&Dglap::gg)}, {sea, rate(&Dglap::qg)}, {0, 0}, {0, 0}}};
  const Line kind = cascade_.lines[line];
  const std::size_t antiquark = kind == Line::sea ? line : (kind == Line::quark ? line + 1 : line - 1);
  return {{{line, rate(&Dglap::same)},
           {0, rate(&Dglap::gq)},
           {antiquark, rate(&Dglap::anti)},
           {sea, 2 * nf * rate(&Dglap::singlet)}}};
}

std::uint64_t PartonBranching::evolve_history(Random& random, const Count& count) const {
  const double kt = cascade_.kt.width * std::sqrt(-std::log(random()));
  std::vector<State> waiting = {{Parton::gluon, 1, kt, 0, settings_.first_scale(), 0, 1,
                                 cascade_.has_antiquark() ? cascade_.first_quark() : 0}};
  std::uint64_t trials = 0;
  while (!waiting.empty()) {
    State state = waiting.back();
    waiting.pop_back();
    // Soft trials come at the rate strength dy/y, from the y that is allowed at the end of the grid. No
    // coupling from here on is above the present one, and the two-loop terms add less than 5 a to a loss.
    const double range = -std::log(least_y(p_max_));
    const double mu = settings_.coupling_scale == SoftScale::qt ? settings_.q0 : state.s;
    const double a = coupling_.alpha_s(mu) / (2 * std::numbers::pi);
    const double strength = (state.line == 0 ? 6.1 : 2.7) * a * (1 + 5 * a);
    for (; state.s <= p_max_ && state.x > x_min_ && state.weight != 0; ++trials) {
      const double rate = strength * range + kHardTrials;
      state.s *= std::pow(random(), -0.5 / rate);
      count(state, state.front, state.s);
      state.front = state.s;
      if (state.s > p_max_) continue;
      if (random() * rate < kHardTrials) {
        try_hard(state, random, waiting);
      } else if (const double y = std::exp(-range * random()); y > least_y(state.s)) {
        const auto [factor, branches] = try_soft(state, y, strength / y, random);
        state.weight *= factor;
        if (branches) state = emitted(state, 1 - y, y, random);
      }
    }
    // With a dynamic z_max, the whole grid may lie below the first scale.
    if (state.front == 0) count(state, 0, state.s);
  }
  return trials;
}

// The parent loses z P to every way. With z P of the first, it goes on as its own child.
std::pair<double, bool> PartonBranching::try_soft(const State& state, double y, double proposed,
                                                  Random& random) const {
  const double z = 1 - y;
  const auto all = ways(state.line, state.s, z, y);
  const double chance = veto_probability(std::abs(z * all[0].rate), proposed);
  if (random() < chance) return {all[0].rate > 0 ? 1 : -1, true};
  double loss = 0;
  for (const Way& way : all) loss += z * way.rate;
  return {(1 - loss / proposed) / (1 - chance), false};
}

void PartonBranching::try_hard(const State& parent, Random& random, std::vector<State>& waiting) const {
  const double z_max = 1 - least_y(parent.s);
  const double range = std::log(z_max * parent.x / x_min_);
  if (!(range > 0)) return;
  // The depth ln(z_max/z) is range times the square of a uniform number.
  const double u = random();
  const double z = z_max * std::exp(-range * u * u);
  const double proposed = kHardTrials / (2 * range * u * z);
  auto all = ways(parent.line, parent.s, z, 1 - z);
  all[0].rate *= 1 - z;
  State child = emitted(parent, z, 1 - z, random);
  for (const Way& way : all) {
    const double least = (way.line == 0 ? 0.3 : 0.1) * std::pow(child.x, -0.42);
    child.line = way.line;
    child.weight = parent.weight * way.rate / proposed;
    if (std::abs(child.weight) < least)
      child.weight = random() * least < std::abs(child.weight) ? std::copysign(least, child.weight) : 0;
    if (child.weight != 0) waiting.push_back(child);
  }
}

}  // namespace ccfm::reference
