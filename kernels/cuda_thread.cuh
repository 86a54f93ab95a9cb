// The work of one CUDA thread. It follows one family depth first, and then takes the next.
#pragma once

#include <cuda_runtime.h>

#include <cuda/atomic>

#define QUALIFIERS static inline __host__ __device__
#include <curand_philox4x32_x.h>

#include "kernels/deposit.hpp"
#include "kernels/step.hpp"
#include "settings/chains.hpp"

namespace ccfm::kernels {

CCFM_INLINE Block<std::uint32_t> curand_philox(const Block<std::uint32_t>& counter, std::uint64_t seed) {
  const uint4 bits =
      curand_Philox4x32_10(uint4{counter.a, counter.b, counter.c, counter.d},
                           uint2{static_cast<std::uint32_t>(seed), static_cast<std::uint32_t>(seed >> 32)});
  return {bits.x, bits.y, bits.z, bits.w};
}

template <class T>
CCFM_INLINE T atomic_add(T& target, T amount) {
  return cuda::atomic_ref<T, cuda::thread_scope_device>(target).fetch_add(amount, cuda::memory_order_relaxed);
}

/// What a thread keeps from one launch to the next.
struct ThreadState {
  Chain<float> chain;  ///< Has weight 0 if there is none.
  std::uint32_t row_low, stream, batch;
  std::uint32_t waiting;  ///< Chains on its stack.
  std::uint32_t work;     ///< Steps of the family so far.
  std::uint32_t finished;
  std::uint32_t steps, frozen_steps;
  float tally_sum;
};

/// Everything that one launch needs.
struct ChainLaunch {
  Model model;
  std::uint64_t seed;
  std::uint64_t first_chain, end_chain;  ///< Families outside this range are skipped.
  std::uint64_t first_row;
  std::uint32_t row_stride;
  std::uint32_t rows;  ///< Ticket t is batch t / rows, so that the threads work on few batches at a time.
  std::uint32_t threads;
  std::uint32_t turns;  ///< The most steps and starts that a thread makes in this launch.
  std::uint32_t cells_per_batch;
  std::uint32_t* next_ticket;
  ThreadState* states;
  Chain<float>* stacks;  ///< [level][thread]
  Cell* cells;           ///< [batch][cell]

  CCFM_INLINE void operator()(std::uint32_t thread) const {
    ThreadState state = states[thread];
    for (std::uint32_t turn = 0; turn < turns && state.finished == 0; ++turn) {
      if (!state.chain.alive() && state.waiting > 0) state.chain = stacks[--state.waiting * threads + thread];
      if (!state.chain.alive()) take_family(state);
      if (state.chain.alive()) advance(state, thread);
    }
    states[thread] = state;
  }

 private:
  [[nodiscard]] CCFM_INLINE Uniforms<float> draw(const ThreadState& state, std::uint32_t path,
                                                 std::uint32_t count) const {
    return uniforms<float>(curand_philox({state.row_low, state.stream, path, count}, seed));
  }

  CCFM_INLINE void take_family(ThreadState& state) const {
    const std::uint32_t ticket = atomic_add(*next_ticket, 1U);
    state.batch = ticket / rows;
    state.finished = state.batch >= kBatches ? 1 : 0;
    const std::uint64_t row = first_row + std::uint64_t{ticket % rows} * row_stride;
    const std::uint64_t chain = row * kBatches + state.batch;
    if (state.finished != 0 || chain < first_chain || chain >= end_chain) return;
    state.row_low = static_cast<std::uint32_t>(row);
    state.stream = stream_word(row, state.batch, model.cascade);
    state.work = 0;
    state.chain = start_chain(model, draw(state, 0, 0));
  }

  CCFM_INLINE void advance(ThreadState& state, std::uint32_t thread) const {
    const Chain<float> chain = state.chain;
    if (chain.has_copies()) stacks[state.waiting++ * threads + thread] = chain.next_copy();
    // A free step may need two more levels: one for the soft side, and one for the hard child's copies.
    const bool frozen =
        ++state.work > model.windows.work_limit || state.waiting + 2 > model.windows.stack_limit;
    const auto u = draw(state, chain.path, chain.count);
    const auto flight = fly(model, chain, u, frozen);
    ++state.steps;
    state.frozen_steps += frozen ? 1 : 0;
    for (std::uint32_t slice = SliceField::get(chain.tag); slice < flight.end_slice;) {
      const auto amounts = deposit(model.grid, chain.ln_x, chain.ln_k, chain.weight, chain.species(), slice,
                                   flight.end_slice, u.roulette);
      add(state, amounts);
      slice = amounts.end_slice;
    }

    state.chain =
        flight.chain.alive() ? land_soft(model, flight.chain, flight.soft_rate, u, frozen) : flight.chain;
    if (!flight.hard.alive()) return;
    const Chain<float> child = land_hard(model, flight.hard, u, frozen);
    if (child.alive() && state.chain.alive()) stacks[state.waiting++ * threads + thread] = state.chain;
    if (child.alive()) state.chain = child;
  }

  CCFM_INLINE void add(ThreadState& state, const Deposit<float>& amounts) const {
    Cell* batch = cells + std::size_t{state.batch} * cells_per_batch;
    const auto weight = static_cast<std::int64_t>(amounts.weight);
    const auto moment = static_cast<std::int64_t>(amounts.moment);
    atomic_add(batch[amounts.begin].weight, weight);
    atomic_add(batch[amounts.end].weight, -weight);
    if (moment != 0) {
      atomic_add(batch[amounts.begin].moment, moment);
      atomic_add(batch[amounts.end].moment, -moment);
    }
    state.tally_sum += abs(amounts.weight);
  }
};

}  // namespace ccfm::kernels
