#include "kernels/cpu_launcher.hpp"

#include <hwy/targets.h>

#include <algorithm>

#include "kernels/chain.hpp"

namespace ccfm::kernels {

extern const SimdTarget kAvx512Target, kAvx2Target, kSse4Target, kPortableTarget;

namespace {

constexpr std::size_t kQueueTarget = 768;  // Chains. Fills the lanes, and stays in the nearest caches.
constexpr std::uint32_t kHistoriesPerTopUp = 64;
constexpr std::uint64_t kHistoriesPerRun = 1 << 16;

}  // namespace

std::vector<const SimdTarget*> simd_targets() {
  std::vector<const SimdTarget*> targets = {
#ifdef CCFM_WITH_avx512
      &kAvx512Target,
#endif
#ifdef CCFM_WITH_avx2
      &kAvx2Target,
#endif
#ifdef CCFM_WITH_sse4
      &kSse4Target,
#endif
  };
  std::erase_if(targets,
                [](const SimdTarget* one) { return (hwy::SupportedTargets() & one->highway_target) == 0; });
#ifdef CCFM_WITH_portable
  targets.push_back(&kPortableTarget);
#endif
  return targets;
}

void CpuLauncher::Buffer::reset(std::size_t chains) {
  if (queue.stride < chains + Queue::kSlack) {
    // Columns start 9 cache lines apart in a page, so that they do not evict each other.
    queue.stride = ((2 * chains + Queue::kSlack) / 1024 + 1) * 1024 + 144;
    words.assign(queue.stride * Queue::kColumns + 16, 0);
    const std::size_t to_cache_line = -reinterpret_cast<std::uintptr_t>(words.data()) % 64 / 4;
    queue.words = &words[to_cache_line];
  }
  queue.size = 0;
}

double CpuLauncher::run(const Model& model, std::uint64_t seed, std::uint32_t batch, Serials serials,
                        Cell* cells, Effort& effort) {
  double sum = 0;
  while (serials.count > 0) {
    const auto low = static_cast<std::uint32_t>(serials.first);
    // Serials that share one high word.
    const std::uint64_t before_carry = std::uint64_t{~low / serials.stride} + 1;
    const std::uint64_t histories = std::min({serials.count, before_carry, kHistoriesPerRun});
    const Stream stream{seed, low, serials.stride, stream_word(serials.first, batch, model.cascade)};
    sum += run_histories(model, stream, static_cast<std::uint32_t>(histories), cells, effort);
    serials.first += histories * serials.stride;
    serials.count -= histories;
  }
  return sum;
}

double CpuLauncher::run_histories(const Model& model, const Stream& stream, std::uint32_t histories,
                                  Cell* cells, Effort& effort) {
  constexpr std::size_t kTopUpRoom = kQueueTarget + kHistoriesPerTopUp;
  work_.assign(histories, 0);
  now_.reset(kTopUpRoom);
  double sum = 0;
  for (std::uint32_t started = 0; started < histories || now_.queue.size > 0;) {
    if (started < histories && now_.queue.size < kQueueTarget) {
      const std::uint32_t count = std::min(kHistoriesPerTopUp, histories - started);
      target_->start(model, stream, started, count, now_.queue);
      started += count;
      continue;
    }
    account(now_.queue, model.windows.work_limit, effort);
    next_.reset(std::max(3 * now_.queue.size, kTopUpRoom));
    sum += target_->advance(model, stream, now_.queue, next_.queue, cells);
    std::swap(now_, next_);
  }
  return sum;
}

// A history's whole generation is counted before any of it is frozen, so the outcome does not depend on the
// order of the queue, nor on which other histories share it.
void CpuLauncher::account(const Queue& queue, std::uint32_t limit, Effort& effort) {
  const std::uint32_t* history = queue.words + Queue::kHistory * queue.stride;
  std::uint32_t* work = work_.data();
  std::uint32_t most = 0;
  for (std::size_t i = 0; i < queue.size; ++i) most = std::max(most, ++work[history[i]]);
  effort.steps += queue.size;
  if (most <= limit) return;
  std::uint32_t* tag = queue.words + Queue::kTag * queue.stride;
  for (std::size_t i = 0; i < queue.size; ++i) {
    if (work[history[i]] <= limit) continue;
    tag[i] |= FrozenField::kMask;
    ++effort.frozen_steps;
  }
}

}  // namespace ccfm::kernels
