#include "cli/job.hpp"

#include <unistd.h>

#include "cli/progress.hpp"
#include "cli/signals.hpp"
#include "formats/result_file.hpp"
#include "results/precision.hpp"

namespace ccfm::cli {
namespace {

bool is_there(const Path& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

class Job {
 public:
  Job(const Settings& settings, const Path& output, const RunOptions& options, Ranks& ranks, const Save& save)
      : settings_(settings),
        output_(output),
        checkpoint_(output.string() + ".checkpoint"),
        options_(options),
        ranks_(ranks),
        export_(save) {}

  int run() {
    RunControl control;
    control.hardware = choose_hardware(
        {settings_.run.backend, options_.threads, options_.gpus, options_.simd, ranks_.node_share()});
    save_ = [threads = control.hardware.threads](const ResultData& result, const Path& path) {
      save_on_threads(result, path, threads);
    };
    control.ranks = &ranks_;
    control.progress = [this](const Progress& progress) {
      if (speaks()) display_.show(progress);
      return stop_signal == 0;
    };
    control.checkpoint = [this](const ResultData& result) { save_checkpoint(result); };
    control.rescue = [this](const ResultData& result) {
      display_.end_line();
      interrupt(result);
    };
    control.checkpoint_seconds = options_.checkpoint_seconds;

    const SignalTrap trap;
    if (ranks_.is_root()) check_writable(output_);
    say(fmt::format("back end: {}{}", control.hardware.description,
                    ranks_.size() > 1 ? fmt::format(" on the first of {} ranks", ranks_.size()) : ""));
    const RunOutcome outcome = evolve(settings_, control, ranks_.is_root() ? earlier_run() : std::nullopt);
    display_.end_line();
    const bool interrupted = outcome.end == RunEnd::interrupted;
    try {
      if (ranks_.is_root() && interrupted) interrupt(outcome.result);
      if (ranks_.is_root() && !interrupted) finish(outcome);
    } catch (const std::bad_alloc&) {
      throw memory_refusal(settings_, control.hardware);
    }
    static_cast<void>(ranks_.all_gather({0}));  // mpirun kills all ranks as soon as one ends with a failure.
    if (interrupted) return 128 + (stop_signal != 0 ? stop_signal.load() : SIGTERM);
    return outcome.end == RunEnd::unreachable ? kCheckFailed : kSuccess;
  }

 private:
  [[nodiscard]] bool speaks() const { return ranks_.is_root() && !options_.quiet; }

  void say(const std::string& message) const {
    if (speaks()) note(message);
  }

  /// The further of the checkpoint and the output.
  std::optional<ResultData> earlier_run() {
    if (!options_.resume) {
      if (is_there(checkpoint_)) {
        std::filesystem::rename(checkpoint_, checkpoint_.string() + ".old");
        warn(fmt::format("starting afresh, as --resume was not given; the checkpoint is kept as {}.old",
                         checkpoint_.string()));
      }
      return std::nullopt;
    }
    std::optional<ResultData> earlier;
    if (is_there(checkpoint_)) {
      earlier = load_result(checkpoint_);
      check_continues(settings_, *earlier, checkpoint_.string());
    }
    if (!export_ && is_there(output_)) {
      try {
        ResultData finished = load_result(output_);
        check_continues(settings_, finished, output_.string());
        if (!earlier || finished.chains() > earlier->chains()) earlier = std::move(finished);
      } catch (const Error&) {
        if (!earlier) throw;  // With a checkpoint, the run that was stopped had set out to replace this file.
      }
    }
    say(earlier ? fmt::format("resuming after {} chains", earlier->chains())
                : "there is nothing to resume; starting afresh");
    if (earlier) earlier_steps_ = earlier->effort.steps;
    return earlier;
  }

  void save_checkpoint(const ResultData& result) {
    try {
      save_(result, checkpoint_);
    } catch (const Error& error) {
      display_.end_line();
      warn(fmt::format("{}; the run goes on", error.what()));
    }
  }

  void interrupt(const ResultData& result) const {
    save_or_rescue(result, checkpoint_, save_);
    note(fmt::format("stopped after {} chains; wrote {}. Add --resume to continue", result.chains(),
                     checkpoint_.string()));
  }

  void finish(const RunOutcome& outcome) const {
    const ResultData& result = outcome.result;
    save_or_rescue(result, output_, export_ ? export_ : save_);
    std::error_code ignored;
    std::filesystem::remove(checkpoint_, ignored);
    if (outcome.agreement) {
      say(outcome.agreement->text());
    } else if (result.settings.evolution.scheme->has_flavours) {
      say("no sum of bins is precise enough for a check against the solution on a grid");
    }
    for (const auto& warning : warnings_of(outcome)) warn(warning);

    const auto bins = region_bins(result.settings, result.axes);
    say(fmt::format("wrote {}: {} chains in {}, {:.3g} steps/s{}", output_.string(), result.chains(),
                    duration_text(watch_.seconds()),
                    static_cast<double>(result.effort.steps - earlier_steps_) / watch_.seconds(),
                    bins.empty() ? "" : fmt::format(", error {:.3g}", precision_of(result, bins).error)));
  }

  const Settings& settings_;
  Path output_;
  Path checkpoint_;
  const RunOptions& options_;
  Ranks& ranks_;
  Save export_;  ///< Empty if the output is HDF5.
  Save save_;
  ProgressDisplay display_;
  Stopwatch watch_;
  std::uint64_t earlier_steps_ = 0;
};

}  // namespace

void save_or_rescue(const ResultData& result, const Path& path, const Save& save) {
  try {
    save(result, path);
  } catch (const Error&) {
    try {
      const Path rescue = std::filesystem::temp_directory_path() /
                          fmt::format("ccfm-rescue-{}-{}", getpid(), path.filename().string());
      save(result, rescue);
      note(fmt::format("the result is saved as {}", rescue.string()));
    } catch (const std::exception&) {
      note("the result could not be saved in the temporary directory either");
    }
    throw;
  }
}

int run_job(const Settings& settings, const Path& output, const RunOptions& options, Ranks& ranks,
            const Save& save) {
  return Job(settings, output, options, ranks, save).run();
}

}  // namespace ccfm::cli
