#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <future>
#include <vector>

namespace ccfm {

/// Calls work(task, worker) once for each task, on up to `workers` threads. The first exception ends the
/// loop and is thrown to the caller.
template <class Work>
void parallel_for(std::size_t tasks, std::size_t workers, const Work& work) {
  std::atomic<std::size_t> next = 0;
  const auto loop = [&](std::size_t worker) {
    try {
      for (std::size_t task = next++; task < tasks; task = next++) work(task, worker);
    } catch (...) {
      next = tasks;
      throw;
    }
  };
  std::vector<std::future<void>> others;
  for (std::size_t worker = 1; worker < std::min(workers, tasks); ++worker) {
    others.push_back(std::async(std::launch::async, loop, worker));
  }
  loop(0);
  for (auto& other : others) other.get();
}

}  // namespace ccfm
