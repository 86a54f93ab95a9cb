// What follows from a list of channels while compiling: its species, and how they share the trials.
#pragma once

#include "kernels/overestimates.hpp"

/// Begins a channel's function of a Vertex<Real>.
#define CCFM_OF_VERTEX  \
  template <class Real> \
  static CCFM_INLINE Real

/// The same, for one that names the species of its child.
#define CCFM_SPECIES_OF_VERTEX \
  template <class Real>        \
  static CCFM_INLINE WordOf<Real>

namespace ccfm::kernels {

enum class Kind : std::uint32_t { gluon, quark };

/// The channels of one species under one overestimate share its trials in proportion to `Share`.
template <Kind From, Kind To, Overestimate On, int Share = 1>
struct Channel {
  static constexpr Kind kFrom = From;
  static constexpr Kind kTo = To;
  static constexpr Overestimate kOverestimate = On;
  static constexpr int kShare = Share;
};

template <class... Channels>
struct ChannelList {
  /// A bit for each Kind that occurs.
  static constexpr std::uint32_t kKinds =
      ((1U << static_cast<std::uint32_t>(Channels::kFrom) | 1U << static_cast<std::uint32_t>(Channels::kTo)) |
       ...);
  static constexpr std::uint32_t kSpecies = __builtin_popcount(kKinds);
  static_assert(kSpecies <= kMaxSpecies);

  /// What the channels are shown.
  template <class Real>
  using Seen = Vertex<Real>;

  /// The index that chains, windows and tallies use. Any higher one is of the last Kind too.
  template <Kind Wanted>
  static constexpr std::uint32_t kIndex =
      __builtin_popcount(kKinds&((1U << static_cast<std::uint32_t>(Wanted)) - 1));

  template <Overestimate On>
  static constexpr bool kUses = ((Channels::kOverestimate == On) || ...);

  /// The sum of the shares of the channels that compete with `Own`, itself included.
  template <class Own>
  static constexpr int kRivals =
      ((Channels::kFrom == Own::kFrom && Channels::kOverestimate == Own::kOverestimate ? Channels::kShare
                                                                                       : 0) +
       ...);

  /// Calls visit(channel) for each.
  template <class Visitor>
  static CCFM_INLINE void for_each(const Visitor& visit) {
    (visit(Channels{}), ...);
  }
};

}  // namespace ccfm::kernels
