// Runs the step on a queue of chains, for the instruction set that this file is compiled for.
//
// Nothing here may use an inline function of the standard library: the linker could hand this file's copy,
// with its wider instructions, to code that runs on any processor.
#include "kernels/simd_target.hpp"

#include "kernels/deposit.hpp"
#include "kernels/simd_math.hpp"
#include "kernels/step.hpp"

namespace ccfm::kernels {
namespace HWY_NAMESPACE {
namespace {

static_assert(kLanes <= Queue::kSlack);

CCFM_INLINE Mask first_lanes(std::size_t count) {
  return Word(static_cast<std::uint32_t>(count)) > lane_numbers();
}

CCFM_INLINE Uniforms<Real> draw(const Stream& stream, const Word& history, const Word& path,
                                const Word& count) {
  return uniforms<Real>(
      philox({history * stream.serial_stride + stream.first_serial, stream.word, path, count}, stream.seed));
}

CCFM_INLINE void push(Queue& queue, const Chain<Real>& chain, const Word& history, const Mask& chosen) {
  queue.size += append(chosen, queue.words + queue.size, queue.stride, chain.ln_x, chain.ln_k, chain.ln_s,
                       chain.weight, chain.tag, chain.path, chain.count, history);
}

CCFM_INLINE Chain<Real> chain_at(const std::uint32_t* words, std::size_t stride, const Mask& used) {
  const auto column = [&](Queue::Column c) { return load(words + c * stride); };
  return {as_real(column(Queue::kLnX)),
          as_real(column(Queue::kLnK)),
          as_real(column(Queue::kLnS)),
          as_real(select(used, column(Queue::kWeight), 0U)),
          select(used, column(Queue::kTag), 0U),
          column(Queue::kPath),
          column(Queue::kCount)};
}

CCFM_INLINE Mask is_frozen(const Chain<Real>& chain) { return FrozenField::get(chain.tag) > 0U; }

constexpr std::size_t kBlock =
    128;  // Chains that fly before any lands. Each loop then fits the cache of decoded instructions.

/// The flights of one block, which keep the lanes that they had in the queue.
class SoftTrials {
 public:
  CCFM_INLINE void put(std::size_t at, const Flight<Real>& flight, const Uniforms<Real>& u) {
    std::size_t column = 0;
    for (const Word& word :
         {as_word(flight.chain.ln_s), as_word(flight.chain.weight), flight.chain.tag,
          as_word(flight.soft_rate), as_word(u.z), as_word(u.roulette), as_word(u.azimuth), as_word(u.spare)})
      store(word, &columns_[column++][at]);
  }

  __attribute__((noinline, flatten)) void land(const Model& model, const Queue& in, std::size_t first,
                                               std::size_t count, Queue& out) const {
    for (std::size_t at = 0; at < count; at += kLanes) {
      const auto queued = [&](Queue::Column column)
                              CCFM_LAMBDA { return load(in.words + column * in.stride + first + at); };
      const auto real = [&](std::size_t column) CCFM_LAMBDA { return as_real(load(&columns_[column][at])); };
      const Chain<Real> chain{
          as_real(queued(Queue::kLnX)), as_real(queued(Queue::kLnK)), real(0), real(1), as_word(real(2)),
          queued(Queue::kPath),         queued(Queue::kCount)};
      const Chain<Real> next = land_soft(model, chain, real(3),
                                         {0.0F, 0.0F, real(4), real(5), real(6), real(7)}, is_frozen(chain));
      push(out, next, queued(Queue::kHistory), chain.alive() && next.alive());
    }
  }

 private:
  alignas(64) std::uint32_t columns_[8][kBlock];
};

/// About half of the flights have one. They are packed here, so that all lanes work on them.
class HardTrials {
 public:
  CCFM_INLINE void add(const Chain<Real>& chain, const Word& history, const Uniforms<Real>& u) {
    size_ +=
        append(chain.alive(), &columns_[0][size_], kRoom, chain.ln_x, chain.ln_k, chain.ln_s, chain.weight,
               chain.tag, chain.path, chain.count, history, u.z, u.roulette, u.azimuth, u.spare);
  }

  /// Takes whole vectors only, unless this is the `last` call.
  __attribute__((noinline, flatten)) void land(const Model& model, Queue& out, bool last) {
    while (size_ >= (last ? 1 : kLanes)) {
      const std::size_t count = size_ < kLanes ? size_ : kLanes;
      size_ -= count;
      const auto uniform = [&](std::size_t i)
                               CCFM_LAMBDA { return as_real(load(&columns_[Queue::kColumns + i][size_])); };
      const Chain<Real> chain = chain_at(&columns_[0][size_], kRoom, first_lanes(count));
      const Chain<Real> child = land_hard(
          model, chain, {0.0F, 0.0F, uniform(0), uniform(1), uniform(2), uniform(3)}, is_frozen(chain));
      push(out, child, load(&columns_[Queue::kHistory][size_]), chain.alive() && child.alive());
    }
  }

 private:
  static constexpr std::size_t kRoom = kBlock + 80;
  // Lanes that are not in use may hold anything.
  alignas(64) std::uint32_t columns_[Queue::kColumns + 4][kRoom];
  std::size_t size_ = 0;
};

/// Not every step counts in a slice. Those that do are packed here, so that all lanes work on them.
class PendingDeposits {
 public:
  CCFM_INLINE void add(const Chain<Real>& chain, const Word& end_slice, const Real& dither,
                       const Mask& used) {
    size_ += append(used && end_slice > SliceField::get(chain.tag), &columns_[0][size_], kRoom, chain.ln_x,
                    chain.ln_k, chain.weight, chain.tag, end_slice, dither);
  }

  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] bool full() const { return size_ + 2 * kLanes > kRoom; }

  /// Runs that cross into another stretch stay pending. Returns the sum of the weights, in tally units.
  __attribute__((noinline, flatten)) double flush(const TallyGrid& grid, Cell* cells) {
    const std::size_t count = size_;
    size_ = 0;
    for (std::size_t at = 0; at < count; at += kLanes) {
      const Mask used = first_lanes(count - at);
      const auto column = [&](int c) { return select(used, load(&columns_[c][at]), 0U); };
      Chain<Real> chain{as_real(column(0)), as_real(column(1)), 0.0F, as_real(column(2)), column(3), 0U, 0U};
      const Word end_slice = column(4);
      const Real dither = as_real(column(5));
      const auto amounts = deposit(grid, chain.ln_x, chain.ln_k, chain.weight, chain.species(),
                                   SliceField::get(chain.tag), end_slice, dither);
      store(amounts.begin, &begin_[at]);
      store(amounts.end, &end_[at]);
      store(as_word(amounts.weight), &weight_[at]);
      store(as_word(amounts.moment), &moment_[at]);
      chain.tag = (chain.tag & std::uint32_t{SpeciesField::kMask}) | SliceField::put(amounts.end_slice);
      if (any(end_slice > amounts.end_slice)) add(chain, end_slice, dither, used);
    }
    return scatter(count, cells);
  }

 private:
  CCFM_INLINE double scatter(std::size_t count, Cell* cells) const {
    // Unsigned, so that an overflow wraps around harmlessly until the caller sees the sum.
    using Pair = std::uint64_t __attribute__((vector_size(16), may_alias));
    const auto whole = [](std::uint32_t bits) {
      return static_cast<std::uint64_t>(static_cast<std::int64_t>(kernels::as_real(bits)));
    };
    float sum = 0;
    for (std::size_t i = 0; i < count; ++i) {
      __builtin_prefetch(cells + begin_[i]);
      __builtin_prefetch(cells + end_[i]);
    }
    for (std::size_t i = 0; i < count; ++i) {
      const Pair amounts = {whole(weight_[i]), whole(moment_[i])};
      *reinterpret_cast<Pair*>(cells + begin_[i]) += amounts;
      *reinterpret_cast<Pair*>(cells + end_[i]) -= amounts;
      sum += kernels::abs(kernels::as_real(weight_[i]));
    }
    return sum;
  }

  static constexpr std::size_t kRoom = 208;
  alignas(64) std::uint32_t columns_[6][kRoom];
  std::uint32_t begin_[kRoom], end_[kRoom], weight_[kRoom], moment_[kRoom];
  std::size_t size_ = 0;
};

__attribute__((flatten)) void start(const Model& model, const Stream& stream, std::uint32_t first_history,
                                    std::uint32_t count, Queue& out) {
  for (std::uint32_t at = 0; at < count; at += kLanes) {
    const Word history = lane_numbers() + (first_history + at);
    const auto chain = start_chain(model, draw(stream, history, 0U, 0U));
    push(out, chain, history, first_lanes(count - at) && chain.alive());
  }
}

__attribute__((flatten)) double advance(const Model& model, const Stream& stream, const Queue& in, Queue& out,
                                        Cell* cells) {
  PendingDeposits deposits;
  SoftTrials soft;
  HardTrials hard;
  double sum = 0;
  for (std::size_t first = 0; first < in.size; first += kBlock) {
    const std::size_t count = in.size - first < kBlock ? in.size - first : kBlock;
    for (std::size_t at = 0; at < count; at += kLanes) {
      const Mask used = first_lanes(count - at);
      const Chain<Real> chain = chain_at(in.words + first + at, in.stride, used);
      const Word history = load(in.words + Queue::kHistory * in.stride + first + at);
      push(out, chain.next_copy(), history, used && chain.has_copies());

      const auto u = draw(stream, history, chain.path, chain.count);
      const Flight<Real> flight = fly(model, chain, u, is_frozen(chain));
      soft.put(at, flight, u);
      hard.add(flight.hard, history, u);
      deposits.add(chain, flight.end_slice, u.roulette, used);
      while (deposits.full()) sum += deposits.flush(model.grid, cells);
    }
    soft.land(model, in, first, count, out);
    hard.land(model, out, first + count == in.size);
  }
  while (!deposits.empty()) sum += deposits.flush(model.grid, cells);
  return sum;
}

Block<std::uint32_t> one_philox(const Block<std::uint32_t>& counter, std::uint64_t seed) {
  const auto bits = philox({counter.a, counter.b, counter.c, counter.d}, seed);
  const auto lane = [](const Word& word, std::size_t index) {
    std::uint32_t lanes[kLanes];
    store(word, lanes);
    return lanes[index];
  };
  return {lane(bits.a, 0), lane(bits.b, 1), lane(bits.c, kLanes - 2), lane(bits.d, kLanes - 1)};
}

}  // namespace
}  // namespace HWY_NAMESPACE

extern const SimdTarget CCFM_TARGET_SYMBOL;
const SimdTarget CCFM_TARGET_SYMBOL = {CCFM_TARGET_NAME, HWY_TARGET, HWY_NAMESPACE::start,
                                       HWY_NAMESPACE::advance, HWY_NAMESPACE::one_philox};

}  // namespace ccfm::kernels
