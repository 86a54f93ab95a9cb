// Shares a range of chains out among threads, each with cells of its own.
#pragma once

#include <mutex>
#include <numeric>

#include "results/tally.hpp"
#include "util/huge_pages.hpp"
#include "util/parallel.hpp"
#include "util/stopwatch.hpp"

namespace ccfm {

/// Adds the cells of all species of one batch to their tallies, and empties them.
template <class CellType>
void add_batch(Tallies tallies, std::uint32_t batch, std::span<CellType> cells) {
  const std::size_t size = tallies.front()->shape().cells();
  for (std::size_t i = 0; i < tallies.size(); ++i) tallies[i]->drain(batch, cells.subspan(i * size, size));
}

template <class CellType>
class BatchTasks {
 public:
  explicit BatchTasks(std::size_t threads) : cells_(threads) {}

  /// evolve(thread, batch, rows, cells, effort) adds the chains of `rows` to `cells`, as differences along p.
  template <class Evolve>
  Effort run(const ChainRange& range, Tallies tallies, const Evolve& evolve) {
    // Each piece empties and scans all the cells, so batches are only cut up to keep every thread busy.
    const std::size_t threads = cells_.size();
    const std::size_t pieces =
        kBatches % threads == 0
            ? 1
            : std::min(threads / std::gcd<std::size_t>(threads, kBatches), 1 + threads / 4);
    std::mutex mutex;
    Effort total;
    const Stopwatch watch;
    double all_seconds = 0;
    parallel_for(kBatches * pieces, threads, [&](std::size_t task, std::size_t thread) {
      const auto batch = static_cast<std::uint32_t>(task % kBatches);
      const std::size_t piece = task / kBatches;
      const Rows all = range.rows(batch);
      const std::uint64_t skipped = all.count * piece / pieces;
      const Rows rows{all.first + skipped * all.stride, all.count * (piece + 1) / pieces - skipped,
                      all.stride};
      if (rows.count == 0) return;

      const Stopwatch task_watch;
      std::vector<CellType>& cells = cells_[thread];
      if (cells.empty()) cells = large_vector<CellType>(tallies.size() * tallies.front()->shape().cells());
      Effort effort;
      const Stopwatch chain_watch;
      evolve(thread, batch, rows, cells.data(), effort);
      const double chain_seconds = chain_watch.seconds();
      const std::lock_guard lock(mutex);
      add_batch<CellType>(tallies, batch, cells);
      total += effort;
      total.fixed_seconds += task_watch.seconds() - chain_seconds;
      all_seconds += task_watch.seconds();
    });
    if (all_seconds > 0) total.fixed_seconds *= watch.seconds() / all_seconds;  // The threads overlap.
    return total;
  }

 private:
  std::vector<std::vector<CellType>> cells_;
};

}  // namespace ccfm
