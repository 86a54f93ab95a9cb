// Threads that take tasks, each with cells of its own.
#pragma once

#include <array>
#include <mutex>

#include "run/tasks.hpp"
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

  /// evolve(thread, batch, serials, cells, effort) adds the chains of `serials` to `cells`, as differences
  /// along p.
  template <class Evolve>
  Effort run(const Tasks& tasks, Tallies tallies, const Evolve& evolve) {
    std::array<std::mutex, kBatches> mutexes;
    std::vector<Effort> efforts(cells_.size());
    std::atomic<bool> failed = false;
    parallel_for(cells_.size(), cells_.size(), [&](std::size_t thread, std::size_t /*worker*/) {
      std::vector<CellType>& cells = cells_[thread];
      for (std::optional<Task> task; !failed && (task = tasks.next(false));) {
        const Stopwatch watch;
        if (cells.empty()) cells = large_vector<CellType>(tallies.size() * tallies.front()->shape().cells());
        Effort effort;
        const Stopwatch chain_watch;
        try {
          evolve(thread, task->batch, task->serials, cells.data(), effort);
        } catch (...) {
          failed = true;
          throw;
        }
        const double chain_seconds = chain_watch.seconds();
        const std::lock_guard lock(mutexes[task->batch]);
        add_batch<CellType>(tallies, task->batch, cells);
        effort.fixed_seconds = watch.seconds() - chain_seconds;
        efforts[thread] += effort;
      }
    });
    Effort total;
    for (const Effort& effort : efforts) total += effort;
    total.fixed_seconds /= static_cast<double>(efforts.size());  // The threads overlap.
    return total;
  }

 private:
  std::vector<std::vector<CellType>> cells_;
};

}  // namespace ccfm
