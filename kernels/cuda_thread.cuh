// The work of one CUDA thread. It follows one history depth first, and then takes the next from its warp's
// pool.
#pragma once

#include <cuda_runtime.h>

#define QUALIFIERS static inline __host__ __device__
#include <curand_philox4x32_x.h>

#include "kernels/cuda_tally.cuh"
#include "kernels/step.hpp"
#include "settings/chains.hpp"

namespace ccfm::kernels {

CCFM_INLINE Block<std::uint32_t> curand_philox(const Block<std::uint32_t>& counter, std::uint64_t seed) {
  const uint4 bits =
      curand_Philox4x32_10(uint4{counter.a, counter.b, counter.c, counter.d},
                           uint2{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32)});
  return {bits.x, bits.y, bits.z, bits.w};
}

/// Aligned, so that it moves in two instructions.
struct alignas(16) StoredChain {
  Chain<float> chain;
};

struct History {
  Chain<float> chain;  ///< Has weight 0 if there is none.
  std::uint32_t serial_low, stream;
};

/// What a thread keeps from one launch to the next. All zeros is an idle one.
struct ThreadState {
  History history;
  std::uint32_t waiting;  ///< Chains on its stack.
  std::uint32_t work;     ///< Steps of the history so far.
  std::uint32_t pooled;   ///< Histories in the pool of its warp.
};

/// A frozen history has at most a thousand chains left, of a few thousand steps each. One that makes more
/// steps than this will never end.
constexpr std::uint32_t kMostFrozenSteps = 1 << 22;

struct LaunchReport {
  std::uint32_t next_serial;  ///< Of the launch's serials, the first that no warp has taken.
  float tally_sum;
  std::int64_t steps, frozen_steps;
  std::int64_t busy_warps;     ///< Those that have histories left.
  std::int64_t endless_steps;  ///< Those of chains that will never end.
};

/// Everything that one launch needs.
struct ChainLaunch {
  Model model;
  std::uint64_t seed;
  std::uint64_t first_serial;
  std::uint32_t serial_stride;
  /// Once these are taken, the launch ends. Without any, it ends with the last history.
  std::uint32_t serials;
  std::uint32_t batch;
  std::uint32_t threads;
  std::uint32_t turns;  ///< The most steps that a thread makes in this launch.
  LaunchReport* report;
  ThreadState* states;
  History* pools;       ///< [warp][lane]
  StoredChain* stacks;  ///< [level][thread]
  DeviceCells cells;

  CCFM_INLINE void operator()(std::uint32_t thread) const {
    ThreadState state = states[thread];
    Chain<float>& chain = state.history.chain;
    std::uint32_t steps = 0;
    TallyQueue::Storage storage{};
    TallyQueue tallies(storage, thread);
    bool serials_left = serials > 0;
    for (std::uint32_t turn = 0; turn < turns; ++turn) {
      if (!chain.alive() && state.waiting > 0) chain = stacks[--state.waiting * threads + thread].chain;
      if (const std::uint32_t idle = warp::ballot(!chain.alive()); idle != 0) {
        if (state.pooled == 0 && serials_left) serials_left = fill_pool(state, thread);
        if (state.pooled == 0 && !serials_left && (serials > 0 || warp::count(idle) == warp::kSize)) break;
        take_histories(state, thread, idle);
      }
      steps += warp::count(warp::ballot(chain.alive()));
      advance(state, thread, tallies);
      tallies.drain(model.grid, cells, warp::kSize);
    }
    states[thread] = state;
    tallies.drain(model.grid, cells, 1);
    const bool busy = warp::ballot(chain.alive() || state.waiting > 0 || state.pooled > 0) != 0;
    const float tally_sum = warp::sum(tallies.sum());
    if (thread % warp::kSize != 0) return;
    warp::add(&report->tally_sum, tally_sum);
    warp::add(&report->steps, std::int64_t{steps});
    if (busy) warp::add(&report->busy_warps, std::int64_t{1});
  }

 private:
  [[nodiscard]] CCFM_INLINE Uniforms<float> draw(const History& history) const {
    return uniforms<float>(
        curand_philox({history.serial_low, history.stream, history.chain.path, history.chain.count}, seed));
  }

  /// All lanes start a history at once, where each on its own would keep the others waiting. Returns whether
  /// serials are left.
  CCFM_INLINE bool fill_pool(ThreadState& state, std::uint32_t thread) const {
    const std::uint32_t lane = thread % warp::kSize;
    const std::uint32_t first =
        warp::of_first_lane(lane == 0 ? warp::fetch_add(&report->next_serial, warp::kSize) : 0);
    if (first >= serials) return false;
    const std::uint64_t serial = first_serial + std::uint64_t{first + lane} * serial_stride;
    History history{{}, static_cast<std::uint32_t>(serial), stream_word(serial, batch, model.cascade)};
    history.chain = start_chain(model, draw(history));
    const bool kept = first + lane < serials && history.chain.alive();
    const std::uint32_t lanes = warp::ballot(kept);
    warp::meet();
    if (kept) pools[thread - lane + warp::place_among(lanes, thread)] = history;
    warp::meet();
    state.pooled = warp::count(lanes);
    return true;
  }

  CCFM_INLINE void take_histories(ThreadState& state, std::uint32_t thread, std::uint32_t idle) const {
    const std::uint32_t place = warp::place_among(idle, thread);
    if (!state.history.chain.alive() && place < state.pooled) {
      state.history = pools[thread - thread % warp::kSize + state.pooled - 1 - place];
      state.work = 0;
    }
    state.pooled = larger(state.pooled, warp::count(idle)) - warp::count(idle);
  }

  CCFM_INLINE void push(ThreadState& state, std::uint32_t thread, const Chain<float>& chain) const {
    CCFM_EXPECT(state.waiting < model.windows.stack_limit);
    stacks[state.waiting++ * threads + thread] = {chain};
  }

  /// Counts a step of the history, and puts the chain's copies aside. Returns whether the history is frozen.
  CCFM_INLINE bool begin_step(ThreadState& state, std::uint32_t thread) const {
    if (state.history.chain.has_copies()) push(state, thread, state.history.chain.next_copy());
    // A free step may need two more levels: one for the soft side, and one for the hard child's copies.
    const bool frozen =
        ++state.work > model.windows.work_limit || state.waiting + 2 > model.windows.stack_limit;
    if (!frozen) return false;
    const bool can_end =
        state.history.chain.ln_s < HUGE_VALF && state.work <= model.windows.work_limit + kMostFrozenSteps;
    warp::add(can_end ? &report->frozen_steps : &report->endless_steps, std::int64_t{1});
    return true;
  }

  /// Idle lanes come here too, since the whole warp must reach the queue.
  CCFM_INLINE void advance(ThreadState& state, std::uint32_t thread, TallyQueue& tallies) const {
    Chain<float>& chain = state.history.chain;
    bool frozen = false;
    Uniforms<float> u{};
    Flight<float> flight{};
    if (chain.alive()) {
      frozen = begin_step(state, thread);
      u = draw(state.history);
      flight = fly(model, chain, u, frozen);
    }
    tallies.push({chain.ln_x, chain.ln_k, chain.weight, u.roulette, chain.species(),
                  batch_of(state.history.stream), SliceField::get(chain.tag), flight.end_slice});

    chain = flight.chain.alive() ? land_soft(model, flight.chain, flight.soft_rate, u, frozen) : flight.chain;
    if (!flight.hard.alive()) return;
    const Chain<float> child = land_hard(model, flight.hard, u, frozen);
    if (child.alive() && chain.alive()) push(state, thread, chain);
    if (child.alive()) chain = child;
  }
};

}  // namespace ccfm::kernels
