// The channels of the standard scheme, and of valence quarks in both. Equations are those of docs/physics.md.
#pragma once

#include <functional>
#include <vector>

#include "physics/non_sudakov.hpp"
#include "physics/splitting.hpp"

namespace ccfm::reference {

/// A branching, as a channel sees it.
struct Vertex {
  double q, z, y;
  double k, new_k;
  double t2;         ///< |k' - z k|²
  double alpha_bar;  ///< At the soft scale.
};

struct Channel {
  bool from_gluon, to_gluon;
  bool soft;  ///< Its child takes the place of a parent that is lost. The others are made beside the parent.
  std::function<double(const Vertex&)> rate;
  std::function<double(double z, double y)> loss;  ///< Over alpha_bar. Empty if there is none.
};

/// alpha_bar(mu_h) f(z) Delta_ns(z, k, q)
inline double hard_gluon_rate(const EvolutionSettings& settings, const Coupling& coupling, double q, double z,
                              double k) {
  return coupling.alpha_bar(settings.hard_coupling_scale == HardScale::kt ? k : q) *
         gluon_term(settings.splitting, z) *
         (settings.ordering == Ordering::angular ? NonSudakov(coupling, settings.non_sudakov)(z, k, q) : 1);
}

inline std::vector<Channel> channels_of(const EvolutionSettings& settings) {
  const int nf = settings.sea_flavours;
  const auto soft_gluon = [splitting = settings.splitting](double /*z*/, double y) {
    return gluon_term(splitting, y);
  };
  const auto hard_gluon = [settings, coupling = Coupling(settings)](const Vertex& v) {
    return hard_gluon_rate(settings, coupling, v.q, v.z, std::max(v.new_k, settings.q0));
  };
  const auto to_sea = [nf, tmd = settings.sea == Sea::tmd](const Vertex& v) {
    return v.alpha_bar * (tmd ? gluon_to_sea_tmd(nf, v.z, v.y, v.k * v.k, v.t2) : gluon_to_sea(nf, v.z, v.y));
  };
  std::vector<Channel> channels = {
      {true, true, true, [=](const Vertex& v) { return v.alpha_bar * soft_gluon(v.z, v.y); },
       soft_gluon},                         // (7)
      {true, true, false, hard_gluon, {}},  // (8)
      {false, false, true, [](const Vertex& v) { return v.alpha_bar * quark_to_quark(v.z, v.y); },
       quark_to_quark}};  // (9)
  if (settings.sea == Sea::off) return channels;
  channels.push_back(
      {true, false, false, to_sea, [=](double z, double y) { return gluon_to_sea(nf, z, y) / 2; }});  // (10)
  channels.push_back({false,
                      true,
                      false,
                      [](const Vertex& v) { return v.alpha_bar * quark_to_gluon(v.z, v.y); },
                      {}});  // (11)
  return channels;
}

/// The sum of the losses of a gluon or a quark, over alpha_bar.
inline double loss_rate(const std::vector<Channel>& channels, bool gluon, double z, double y) {
  double loss = 0;
  for (const Channel& channel : channels)
    loss += channel.from_gluon == gluon && channel.loss ? channel.loss(z, y) : 0;
  return loss;
}

}  // namespace ccfm::reference
