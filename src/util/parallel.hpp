#pragma once

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <future>
#include <thread>
#include <vector>

namespace ccfm {

/// The cores that this process may use.
inline std::size_t usable_cores() {
  cpu_set_t allowed;
  const bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
  return std::max<std::size_t>(known ? CPU_COUNT(&allowed) : std::thread::hardware_concurrency(), 1);
}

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
