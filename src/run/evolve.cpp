#include "run/evolve.hpp"

#include "config/toml_writer.hpp"
#include "convolution/species.hpp"
#include "results/known_faults.hpp"
#include "results/memory.hpp"
#include "results/precision.hpp"
#include "results/sample_size.hpp"
#include "run/pace.hpp"
#include "run/workers.hpp"
#include "settings/names.hpp"
#include "util/build_info.hpp"
#include "util/out_of_memory.hpp"
#include "util/stopwatch.hpp"

namespace ccfm {
namespace {

constexpr std::uint64_t kFirstCheck = 1 << 14;    // Chains before the precision is first looked at.
constexpr std::uint64_t kEmptyForGood = 1 << 22;  // Chains after which an empty region will stay so.
constexpr double kLongestBuffering = 10;  // Seconds of work that a fault of a device can take with it.
constexpr const char* kStartChanged =
    "the run cannot be continued: the file behind its starting distribution has changed";

/// What the root knows and the other ranks must.
struct Position {
  std::uint64_t done = 0;    ///< The chains below this number are in the sums.
  std::uint64_t target = 0;  ///< Where the run ends, or next looks at its precision.
  double error = 0;
  std::uint64_t error_at = 0;  ///< The chains for which `error` was found.
  RunEnd end = RunEnd::finished;
};

class Run {
 public:
  Run(const Settings& settings, const RunControl& control, std::optional<ResultData> earlier)
      : run_(settings.run), control_(control), ranks_(control.ranks != nullptr ? *control.ranks : alone_) {
    result_.settings = settings;
    result_.settings.run.precision.reset();  // The number of chains that it led to reruns the result.
    result_.axes = make_axes(settings);
    result_.program_version = kVersion;
    region_ = region_bins(settings, result_.axes);
    if (run_.precision && region_.empty())
      reject("no whole bin of the grid lies in the region that defines the precision; widen [region]");
    limit_ = run_.chains.value_or(run_.precision ? kMaxChains : kDefaultChains);
    at_.target = run_.precision ? std::min(kFirstCheck, limit_) : limit_;
    if (earlier) adopt(*earlier);
    share(at_);
    collected_at_ = at_.done;
    share(result_.settings.grid.inner);
    share(result_.settings.run.method);
    workers_.emplace(result_, control.hardware, ranks_, at_.done);
    if (ranks_.is_root()) sample_own_start(earlier);
    for (const CascadeLayout& layout : result_.settings.cascades())
      add_cascade(make_cascade(result_.settings, layout, warn_), earlier);
    round_ = (control.hardware.backend == BackendKind::reference ? 1024 : kFirstCheck) * run_.shard.count *
             ranks_.size();
  }

  RunOutcome finish() {
    try {
      run_to_end();
    } catch (const DeviceFault&) {
      workers_->gather();
      if (ranks_.is_root() && control_.rescue && workers_->delivered() > 0) control_.rescue(updated(false));
      static_cast<void>(ranks_.all_gather({0}));  // The first rank to fail ends the job.
      throw;
    }
    workers_.reset();  // Its cells make room for the species.
    updated(control_.with_deviations);
    if (at_.end == RunEnd::interrupted) return {std::move(result_), at_.end};
    result_.target = 0;
    static_cast<void>(report());
    auto agreement =
        ranks_.is_root() ? agreement_with_grid(result_, control_.hardware.threads) : std::nullopt;
    return {std::move(result_), at_.end, std::move(agreement)};
  }

 private:
  template <class T>
  void share(T& value) {
    ranks_.broadcast(std::as_writable_bytes(std::span(&value, 1)));
  }

  void run_to_end() {
    do {
      while (at_.done < at_.target && at_.end == RunEnd::finished) run_round();
      if (run_.precision && at_.end == RunEnd::finished) check_precision();
    } while (at_.done < at_.target && at_.end == RunEnd::finished);
    workers_->collect(true, false);
  }

  /// Devices go on meanwhile, with chains that the run will need if it goes on at all. If it ends, they are
  /// dropped.
  void check_precision() {
    const std::uint64_t ahead =
        workers_->buffer_sums() ? std::min({at_.done + round_, least_next_target() - kBatches, limit_ - 1})
                                : 0;
    const std::function<void()> judge = [this] {
      if (ranks_.is_root()) judge_precision();
    };
    workers_->collect(true, ahead > at_.done);
    since_collection_ = {};
    collected_at_ = at_.done;
    if (ahead > at_.done) {
      static_cast<void>(workers_->run_round(ahead, judge));
    } else {
      judge();
    }
    share(at_);
    if (ahead <= at_.done) return;
    if (at_.end == RunEnd::finished && at_.target > at_.done) {
      at_.done = ahead;
    } else {
      workers_->drop_last_round();
    }
  }

  void adopt(const ResultData& earlier) {
    at_.done = earlier.streams.front().end;
    // An interrupted run goes on to the check that it was heading for, and so makes the same decisions.
    if (run_.precision) at_.target = std::min(std::max(at_.done, earlier.target), limit_);
    result_.settings.grid.inner = earlier.settings.grid.inner;
    result_.settings.run.method = earlier.settings.run.method;
    result_.effort = earlier.effort;
    result_.program_version = version_after(earlier);
    result_.warnings = earlier.warnings;
    result_.backend = earlier.backend;
  }

  void sample_own_start(const std::optional<ResultData>& earlier) {
    const Settings& settings = result_.settings;
    std::vector<CascadeLayout> folded = settings.cascades();
    std::erase_if(folded,
                  [&](const CascadeLayout& one) { return !one.is_folded || result_.is_kernel(one.source); });
    if (folded.empty()) return;
    const double factor = folded.front().carries_factor ? 1 : settings.start.factor;
    result_.start =
        std::make_shared<const SampledStart>(sample_start(settings, starting_partons(folded), factor, warn_));
    if (earlier && !earlier->start->matches(*result_.start, result_.axes.x_edges.front()))
      reject("{}", kStartChanged);
  }

  void add_cascade(const Cascade& cascade, std::optional<ResultData>& earlier) {
    std::vector<TallyUnits> units = workers_->add(cascade).suggested_units();
    const double factor = cascade.carries_factor ? result_.settings.start.factor : 1;
    CascadeSums sums{cascade, {}, factor * cascade.number, factor * cascade.conserved};
    if (earlier) {
      CascadeSums& before = earlier->cascades[result_.cascades.size()];
      if (std::abs(before.start_weight / sums.start_weight - 1) > 1e-9) reject("{}", kStartChanged);
      if (cascade.valence()) before.conserved = cascade.conserved;  // Release 1.0.0 knew only protons.
      sums = std::move(before);
    }
    for (std::size_t line = 0; line < units.size(); ++line) {
      if (earlier) units[line] = sums.tallies[line].units();
      ranks_.broadcast(std::as_writable_bytes(std::span(units[line])));
      if (!earlier)
        sums.tallies.emplace_back(TallyShape(cascade.axes, cascade.top_x), std::move(units[line]));
    }
    result_.cascades.push_back(std::move(sums));
  }

  void run_round() {
    const std::uint64_t end = at_.target - at_.done <= round_ + round_ / 4 ? at_.target : at_.done + round_;
    const RoundCost cost = workers_->run_round(end, std::exchange(during_next_round_, {}));
    const bool informative = end - at_.done >= round_ / 2;
    if (informative || chains_per_second_ == 0)
      chains_per_second_ =
          static_cast<double>(end - at_.done) / std::max(cost.seconds - cost.fixed_seconds, 1e-6);
    if (informative) round_ = next_round(round_, chains_per_second_, cost.fixed_seconds);
    at_.done = end;
    round_ = within_range(round_, at_.done - collected_at_, cost.fill);

    const bool stop = !report();
    const bool save = control_.checkpoint && since_checkpoint_.seconds() >= control_.checkpoint_seconds;
    const bool collect = since_collection_.seconds() >= kLongestBuffering || cost.fill > kFullEnough;
    const auto all = ranks_.all_gather({stop ? 1U : 0U, save ? 1U : 0U, collect ? 1U : 0U});
    for (std::size_t rank = 0; rank < ranks_.size(); ++rank) {
      if (all[3 * rank] != 0 && (at_.done < at_.target || run_.precision)) at_.end = RunEnd::interrupted;
    }
    if (at_.done < at_.target && at_.end == RunEnd::finished && (all[1] != 0 || all[2] != 0))
      secure(all[1] != 0);
  }

  /// Takes the sums off the devices, which go on meanwhile, and perhaps writes a checkpoint.
  void secure(bool save) {
    workers_->collect(save, true);
    since_collection_ = {};
    collected_at_ = at_.done;
    if (!save || !ranks_.is_root()) return;
    during_next_round_ = [this] {
      control_.checkpoint(updated(false));
      since_checkpoint_ = {};
    };
  }

  /// Makes the header that of the chains that have reached the root's tallies.
  void update_header() {
    const std::uint64_t chains = workers_ ? workers_->delivered() : at_.done;
    result_.streams = {{run_.seed, run_.shard, 0, chains}};
    result_.settings.run.chains = chains;
    result_.target = at_.target;
    result_.species.clear();
  }

  const ResultData& updated(bool with_deviations) {
    update_header();
    if (ranks_.is_root()) result_.species = species_of(result_, {with_deviations, control_.hardware.threads});
    return result_;
  }

  /// A device's chains cost less than a check, so it takes longer legs.
  [[nodiscard]] std::uint64_t least_next_target() const {
    return (at_.done + at_.done / (workers_->buffer_sums() ? 4 : 25)) / kBatches * kBatches + kBatches;
  }

  /// The chains that the precision should take, from the last look at it.
  [[nodiscard]] double forecast() const {
    return static_cast<double>(at_.error_at) * std::pow(at_.error / run_.precision.value(), 2);
  }

  // Only the sums decide here, never the clock, so the run ends at the same chain on any machine.
  void judge_precision() {
    Selection selection = selection_of(region_, result_);
    selection.threads = control_.hardware.threads;
    update_header();
    result_.species = species_of(result_, selection);
    const Precision precision = precision_of(result_, region_);
    at_.error = precision.error;
    at_.error_at = at_.done;
    if (precision.error <= run_.precision.value()) return;
    if (at_.done >= limit_) {
      at_.end = RunEnd::chain_limit;
    } else if (precision.empty_share >= 0.1 && at_.done >= kEmptyForGood) {
      at_.end = RunEnd::unreachable;
    } else {
      // A forecast from few chains is rough, so a long way is covered in more than one leg.
      const auto done = static_cast<double>(at_.done);
      const double wanted =
          forecast() > 4 * done ? std::min(0.6 * forecast(), kMostGrowth * done) : 1.02 * forecast();
      at_.target = std::min(limit_, std::max((static_cast<std::uint64_t>(wanted) / kBatches + 1) * kBatches,
                                             least_next_target()));
    }
  }

  /// Returns whether to go on.
  [[nodiscard]] bool report() const {
    if (!control_.progress) return true;
    std::uint64_t goal = std::max(at_.target, at_.done);
    double error = 0;
    if (at_.error_at > 0) {
      goal = std::max(goal, static_cast<std::uint64_t>(std::min(forecast(), static_cast<double>(limit_))));
      error = at_.error * std::sqrt(static_cast<double>(at_.error_at) / static_cast<double>(at_.done));
    }
    const auto owned = [&](std::uint64_t end) { return ChainRange{run_.seed, run_.shard, 0, end}.size(); };
    return control_.progress({owned(at_.done), owned(goal),
                              static_cast<double>(goal - at_.done) / std::max(chains_per_second_, 1.0),
                              error});
  }

  RunSettings run_;
  const RunControl& control_;
  Ranks alone_;
  Ranks& ranks_;
  ResultData result_;
  Warn warn_ = [this](const std::string& warning) { result_.warnings.push_back(warning); };
  std::optional<Workers> workers_;
  std::function<void()> during_next_round_;
  std::vector<std::size_t> region_;
  Position at_;
  std::uint64_t limit_ = 0;
  std::uint64_t round_ = 0;
  double chains_per_second_ = 0;
  std::uint64_t collected_at_ = 0;
  Stopwatch since_checkpoint_, since_collection_;
};

}  // namespace

std::vector<std::string> warnings_of(const RunOutcome& outcome) {
  auto warnings = outcome.result.warnings;
  for (auto& warning : sample_size_warnings(outcome.result)) warnings.push_back(std::move(warning));
  if (outcome.agreement && !outcome.agreement->holds()) {
    warnings.push_back(
        fmt::format("the bins do not agree with the solution on a grid: {}, which is {:.0f} errors. Do not "
                    "use them before `ccfm selftest` passes on this machine",
                    outcome.agreement->worst, outcome.agreement->largest_pull));
  }
  if (outcome.end == RunEnd::chain_limit)
    warnings.emplace_back("the limit on chains came before the precision was reached");
  if (outcome.end == RunEnd::unreachable) {
    warnings.emplace_back(
        "the precision cannot be reached, as over a tenth of the bins in [region] stay empty; narrow it");
  }
  return warnings;
}

void check_continues(const Settings& settings, const ResultData& earlier, const std::string& name) {
  if (!earlier.has_sums() || earlier.streams.size() != 1)
    reject("{} cannot be continued: it is not the result of one run", name);
  auto differences = physics_differences(earlier.settings, settings);
  if (settings.run.method != Method::automatic && !has_cascades_of(earlier, settings))
    differences.push_back(fmt::format("run.method ({} and {})", name_of(earlier.settings.run.method),
                                      name_of(settings.run.method)));
  const ChainRange& stream = earlier.streams.front();
  if (stream.seed != settings.run.seed)
    differences.push_back(fmt::format("the seed ({} and {})", stream.seed, settings.run.seed));
  if (stream.shard != settings.run.shard) {
    differences.push_back(fmt::format("the shard ({}/{} and {}/{})", stream.shard.index, stream.shard.count,
                                      settings.run.shard.index, settings.run.shard.count));
  }
  if (!differences.empty())
    reject("{} cannot be continued: it and this run differ in {}", name, join(differences));
}

OutOfMemory memory_refusal(const Settings& settings, const Hardware& hardware) {
  const WorkerCount workers = count_workers(hardware);
  const std::size_t copies = hardware.backend == BackendKind::cuda_host ? 2 : 1;  // It is its own device.
  const std::size_t cells =
      buffers_sums(hardware.backend) ? copies * kBatches * (workers.cores + workers.gpus) : workers.cores;
  return {"this run", result_bytes(settings, true) + cells * cell_bytes(settings),
          "; ask for that, or use fewer bins, species or threads"};
}

RunOutcome evolve(const Settings& settings, const RunControl& control, std::optional<ResultData> earlier) {
  try {
    return Run(settings, control, std::move(earlier)).finish();
  } catch (const std::bad_alloc&) {
    throw memory_refusal(settings, control.hardware);
  }
}

}  // namespace ccfm
