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

PartonBranching::Ways PartonBranching::ways(std::size_t line, double q, double z, double y,
                                            int new_flavour) const {
  const bool at_qt = settings_.coupling_scale == SoftScale::qt && new_flavour == 0;
  const double a = coupling_.alpha_s(at_qt ? std::max(settings_.q0, y * q) : q) / (2 * std::numbers::pi);
  const int nf = new_flavour > 0 ? new_flavour : settings_.flavours_at(q);
  const std::array terms = new_flavour > 0 ? std::array{Dglap{}, step_at_mass(z, y, nf), Dglap{}}
                                           : dglap_terms(settings_.order.value_or(Order::nlo), z, y, nf);
  const auto rate = [&](double Dglap::*term) {
    return a * terms[0].*term + a * a * (terms[1].*term + a * terms[2].*term);
  };
  const std::size_t sea = 1 + nf - settings_.flavours_at(settings_.input_scale());
  // The new flavour alone is nf times the new sea, less nf - 1 times the old one.
  const auto to_sea = [&](double pairs) {
    return new_flavour > 0 ? std::pair{Way{sea, nf * pairs}, Way{sea - 1, (1 - nf) * pairs}}
                           : std::pair{Way{sea, pairs}, Way{}};
  };
  if (line == 0) {
    const auto [new_sea, old_sea] = to_sea(rate(&Dglap::qg));
    return {{{{0, rate(&Dglap::gg)}, new_sea, old_sea}}, z * (rate(&Dglap::gg) + rate(&Dglap::qg))};
  }
  const double pairs = 2 * nf * rate(&Dglap::singlet);
  const double loss = z * (rate(&Dglap::same) + rate(&Dglap::gq) + rate(&Dglap::anti) + pairs);
  const Line kind = cascade_.lines[line];
  const Way same{line, rate(&Dglap::same)};
  const std::size_t asymmetry = cascade_.first_quark() + 1 + sea;
  if (kind == Line::asymmetry)
    return {{{same, {line, -rate(&Dglap::anti)}, {asymmetry, rate(&Dglap::valence)}}}, loss};
  const int sign = kind == Line::sea ? 0 : (kind == Line::quark ? 1 : -1);
  const auto [new_sea, old_sea] = to_sea(pairs);
  return {{{same,
            {0, rate(&Dglap::gq)},
            {line + sign, rate(&Dglap::anti)},
            new_sea,
            old_sea,
            {asymmetry, sign * kAsymmetryScale * rate(&Dglap::valence)}}},
          loss};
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
    // coupling from here on is above the present one, and the higher orders add less than 5 a + 50 a² to a
    // loss.
    const double range = -std::log(least_y(p_max_));
    const double mu = settings_.coupling_scale == SoftScale::qt ? settings_.q0 : state.s;
    const double a = coupling_.alpha_s(mu) / (2 * std::numbers::pi);
    const double strength =
        (state.line == 0 ? 6.1 : 2.7) * a * (1 + 5 * a + (settings_.order == Order::nnlo ? 50 * a * a : 0));
    for (; state.s <= p_max_ && state.x > x_min_ && state.weight != 0; ++trials) {
      const double rate = strength * range + kHardTrials;
      int flavour = 4;
      while (flavour < 6 &&
             !(settings_.step_scale(flavour) > state.s && std::isfinite(settings_.step_scale(flavour))))
        ++flavour;
      const double mass = settings_.step_scale(flavour) > state.s ? settings_.step_scale(flavour) : HUGE_VAL;
      state.s = std::min(state.s * std::pow(random(), -0.5 / rate), mass);
      count(state, state.front, state.s);
      state.front = state.s;
      if (state.s > p_max_) continue;
      if (state.s == mass) {
        take_step(state, flavour, random, waiting);
      } else if (random() * rate < kHardTrials) {
        try_hard(state, 0, random, waiting);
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
  const auto [all, loss] = ways(state.line, state.s, z, y, 0);
  const double chance = veto_probability(std::abs(z * all[0].rate), proposed);
  if (random() < chance) return {all[0].rate > 0 ? 1 : -1, true};
  return {(1 - loss / proposed) / (1 - chance), false};
}

// One soft and one hard trial. The soft child and its parent are both kept.
void PartonBranching::take_step(State& state, int new_flavour, Random& random,
                                std::vector<State>& waiting) const {
  try_hard(state, new_flavour, random, waiting);
  const double range = -std::log(least_y(state.s));
  const double y = std::exp(-range * random());
  const auto [all, loss] = ways(state.line, state.s, 1 - y, y, new_flavour);
  waiting.push_back(emitted(state, 1 - y, y, random));
  waiting.back().weight *= (1 - y) * all[0].rate * y * range;
  state.weight *= 1 - loss * y * range;
}

void PartonBranching::try_hard(const State& parent, int new_flavour, Random& random,
                               std::vector<State>& waiting) const {
  const double z_max = 1 - least_y(parent.s);
  const double range = std::log(z_max * parent.x / x_min_);
  if (!(range > 0)) return;
  // The depth ln(z_max/z) is range times the square of a uniform number.
  const double u = random();
  const double z = z_max * std::exp(-range * u * u);
  const double proposed = (new_flavour > 0 ? 1 : kHardTrials) / (2 * range * u * z);
  auto all = ways(parent.line, parent.s, z, 1 - z, new_flavour).all;
  all[0].rate *= 1 - z;
  State child = emitted(parent, z, 1 - z, random);
  for (const Way& way : all) {
    if (way.rate == 0) continue;
    const double least = (way.line == 0 ? 0.3 : 0.1) * std::pow(child.x, -0.42);
    child.line = way.line;
    child.weight = parent.weight * way.rate / proposed;
    if (std::abs(child.weight) < least)
      child.weight = random() * least < std::abs(child.weight) ? std::copysign(least, child.weight) : 0;
    if (child.weight != 0) waiting.push_back(child);
  }
}

}  // namespace ccfm::reference
