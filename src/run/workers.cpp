#include "run/workers.hpp"

#include <bit>
#include <future>

#include "run/buffered_engine.hpp"
#include "settings/names.hpp"
#include "util/stopwatch.hpp"

namespace ccfm {

Workers::Workers(ResultData& result, const Hardware& hardware, Ranks& ranks, std::uint64_t first_chain)
    : result_(result),
      hardware_(hardware),
      ranks_(ranks),
      started_(first_chain),
      sealed_(first_chain),
      delivered_(first_chain) {
  // With `auto`, a rank that has no GPU takes the CPU.
  const WorkerCount own = count_workers(hardware);
  const auto all = ranks.all_gather({static_cast<std::uint64_t>(hardware.backend), own.cores, own.gpus});
  for (std::size_t i = 0; i < all.size(); i += 3) {
    const auto backend = static_cast<BackendKind>(all[i]);
    result.backend = joint_backends(result.backend, name_of(backend));
    buffer_sums_ = buffer_sums_ || buffers_sums(backend);
    workers_ = {workers_.cores + all[i + 1], workers_.gpus + all[i + 2]};
  }
}

const Engine& Workers::add(const Cascade& cascade) {
  auto engine = make_engine(cascade, hardware_);
  if (buffer_sums_ && !buffers_sums(hardware_.backend))
    engine = std::make_unique<BufferedEngine>(std::move(engine));
  return *engines_.emplace_back(std::move(engine));
}

std::vector<Tally*> Workers::tallies_of(std::size_t cascade) const {
  std::vector<Tally*> tallies;
  for (Tally& tally : result_.cascades[cascade].tallies) tallies.push_back(&tally);
  return tallies;
}

RoundCost Workers::run_round(std::uint64_t end, const std::function<void()>& meanwhile) {
  const ChainRange range{result_.settings.run.seed, result_.settings.run.shard, started_, end};
  std::vector<std::vector<Tally*>> tallies;
  tallies.reserve(engines_.size());
  for (std::size_t i = 0; i < engines_.size(); ++i) tallies.push_back(tallies_of(i));
  Effort effort;
  RoundCost cost;
  const auto work = [&] {
    const Stopwatch watch;
    for (std::size_t i = 0; i < engines_.size(); ++i) {
      attempt([&] {
        ranks_.deal(workers_.chunks_per_batch(), [&](const TakeChunks& take) {
          effort += engines_[i]->work({range, workers_, take}, tallies[i]);
        });
      });
      cost.fill = std::max(cost.fill, engines_[i]->fill());
    }
    cost.seconds = watch.seconds();
  };
  const bool pending = sealed_ > delivered_;
  auto working =
      std::async(buffer_sums_ && (pending || meanwhile) ? std::launch::async : std::launch::deferred, work);
  const bool fetched = !pending || attempt([&] { fetch(); });
  if (pending && fetched) deliver();
  if (meanwhile && fetched) meanwhile();
  working.get();
  throw_any_fault();
  started_ = end;
  if (!buffer_sums_) sealed_ = delivered_ = end;
  unshared_effort_ += effort;

  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  const auto all = ranks_.all_gather({bits(cost.seconds), bits(effort.fixed_seconds), bits(cost.fill)});
  for (std::size_t i = 0; i < all.size(); ++i) {
    double& largest = i % 3 == 0 ? cost.seconds : (i % 3 == 1 ? cost.fixed_seconds : cost.fill);
    largest = std::max(largest, std::bit_cast<double>(all[i]));
  }
  return cost;
}

void Workers::collect(bool to_root, bool overlapped) {
  if (sealed_ < started_) {
    const bool now = !overlapped || ranks_.size() > 1;
    attempt([&] {
      for (const auto& engine : engines_) engine->seal();
      if (now) fetch();
    });
    throw_any_fault();
    sealed_ = started_;
    if (!now) return;
    deliver();
  }
  if (to_root) gather();
}

void Workers::fetch() {
  for (const auto& engine : engines_) engine->fetch();
}

void Workers::deliver() {
  for (std::size_t i = 0; i < engines_.size(); ++i)
    (ranks_.size() > 1 ? unshared_effort_ : result_.effort) += engines_[i]->deliver(tallies_of(i));
  delivered_ = sealed_;
}

void Workers::gather() {
  for (CascadeSums& cascade : result_.cascades) {
    for (Tally& tally : cascade.tallies) ranks_.move_to_root(tally);
  }
  const auto all = ranks_.all_gather({unshared_effort_.steps, unshared_effort_.frozen_steps});
  for (std::size_t i = 0; i < all.size(); i += 2) result_.effort += {all[i], all[i + 1]};
  unshared_effort_ = {};
}

bool Workers::attempt(const std::function<void()>& action) {
  try {
    action();
    return true;
  } catch (const DeviceFault& fault) {
    const std::lock_guard lock(fault_mutex_);
    if (fault_.empty()) fault_ = fault.what();
    return false;
  }
}

void Workers::throw_any_fault() {
  const auto sizes = ranks_.all_gather({fault_.size()});
  const auto first = std::find_if(sizes.begin(), sizes.end(), [](std::uint64_t size) { return size > 0; });
  if (first == sizes.end()) return;
  if (ranks_.size() == 1) throw DeviceFault(fault_);
  fault_.resize(*first);
  const auto texts = ranks_.all_gather({fault_.begin(), fault_.end()});
  const auto rank = first - sizes.begin();
  const auto text = texts.begin() + rank * std::ssize(fault_);
  throw DeviceFault(fmt::format("on rank {}, {}", rank, std::string(text, text + std::ssize(fault_))));
}

}  // namespace ccfm
