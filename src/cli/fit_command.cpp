#include "cli/fit_text.hpp"
#include "cli/job.hpp"
#include "cli/launch.hpp"
#include "cli/overrides.hpp"
#include "cli/progress.hpp"
#include "cli/signals.hpp"
#include "config/toml_writer.hpp"
#include "fit/data.hpp"
#include "fit/fitted_density.hpp"
#include "formats/config_file.hpp"
#include "formats/result_file.hpp"

namespace ccfm::cli {
namespace {

/// A line for each new stage or best point, and one every half minute in between.
class FitDisplay {
 public:
  void show(const FitProgress& progress) {
    const bool moved = !progress.parameters.empty() && std::abs(progress.chi2 - chi2_) >= 0.05;
    if (progress.stage == stage_ && !moved && watch_.seconds() < next_) return;
    std::string line = fmt::format("{:>8}  {}", duration_text(watch_.seconds()), progress.stage);
    if (moved) line += fmt::format(": chi2 = {:.1f}", progress.chi2);
    for (const FittedParameter& one : progress.parameters)
      line +=
          moved && progress.parameters.size() <= 8 ? fmt::format(", {} = {:.4g}", one.name, one.value) : "";
    note(line);
    stage_ = progress.stage;
    chi2_ = progress.chi2;
    next_ = watch_.seconds() + 30;
  }

  [[nodiscard]] double seconds() const { return watch_.seconds(); }

 private:
  Stopwatch watch_;
  std::string stage_;
  double chi2_ = 0;
  double next_ = 0;
};

/// Keeps the best point as a configuration, until the result is written.
class BestPoint {
 public:
  explicit BestPoint(const std::string& output) : path_(output + ".best.toml") {}

  /// With `resume`, the free parameters start from it. Otherwise it is put aside.
  Settings start(const Settings& settings, bool resume) const {
    std::error_code ignored;
    if (!std::filesystem::exists(path_, ignored)) return settings;
    if (resume) {
      note(fmt::format("resuming from {}", path_.string()));
      const Settings best = prepared_for_fit(load_config(path_, warn));
      if (best.start.main_form() != settings.start.main_form())
        reject("{} has another form of the start than this fit", path_.string());
      const FreeParameters parameters(settings);
      return parameters.settings_at(parameters.values_in(best));
    }
    std::filesystem::rename(path_, path_.string() + ".old");
    warn(fmt::format("starting afresh, as --resume was not given; the earlier best point is kept as {}.old",
                     path_.string()));
    return settings;
  }

  void keep(const Settings& settings) {
    try {
      write_file(path_, to_toml(settings, Spelling::as_given));
      kept_ = true;
    } catch (const Error& error) {
      warn(fmt::format("{}; the fit goes on", error.what()));
    }
  }

  [[nodiscard]] bool is_kept() const { return kept_; }

  void mention() const {
    note(kept_ ? fmt::format("the best point is in {}. Add --resume to continue from it", path_.string())
               : "no better point had been found yet");
  }

  void remove() const {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
  }

 private:
  Path path_;
  std::atomic<bool> kept_ = false;
};

}  // namespace

int fit_command(const RunOptions& options) {
  if (launched_tasks() > 1)
    reject("a fit runs in one process, with all of its cores or GPUs; start it without mpirun or srun");
  FitDisplay display;
  Settings settings = prepared_for_fit(configured(options));
  std::vector<Path> inputs(settings.fit.data.begin(), settings.fit.data.end());
  inputs.emplace_back(options.config);
  check_not_an_input(options.output, inputs);
  check_writable(options.output);
  static_cast<void>(FreeParameters(settings));

  BestPoint best(options.output);
  FitControl control{choose_hardware({settings.run.backend, options.threads, options.gpus, options.simd, {}}),
                     [&](const FitProgress& progress) {
                       if (!options.quiet) display.show(progress);
                       return stop_signal == 0;
                     },
                     [&](const Settings& point) { best.keep(point); }, false};
  std::vector<DataSet> data = load_data(settings, control.hardware.threads, warn);
  settings = best.start(settings, options.resume);
  const SignalTrap trap;
  if (!options.quiet) note("back end: " + control.hardware.description);

  const auto say_stopped = [&] {
    note("stopped");
    best.mention();
  };
  std::optional<ResultData> density;
  try {
    const StopDeadline deadline(say_stopped);
    const FitOutcome outcome = search(settings, std::move(data), control);
    if (outcome.report.status != FitStatus::interrupted && !options.quiet) print(fit_text(outcome.report));
    for (const std::string& warning : outcome.warnings) warn(warning);
    density = fitted_density(outcome, control);
  } catch (const Error&) {
    if (best.is_kept()) best.mention();
    throw;
  }
  if (!density) {
    say_stopped();
    return 128 + stop_signal;
  }
  save_or_rescue(*density, options.output, [&](const ResultData& result, const Path& path) {
    save_on_threads(result, path, control.hardware.threads);
  });
  for (const std::string& warning : density->warnings) warn(warning);
  if (!options.quiet) note(fmt::format("wrote {} in {}", options.output, duration_text(display.seconds())));
  const FitReport& report = density->fit->report;
  if (report.status == FitStatus::failed) {
    warn("the fit failed: " + report.message);
    best.mention();
    return kCheckFailed;
  }
  if (report.status == FitStatus::at_bound) warn(report.message);
  best.remove();
  return kSuccess;
}

}  // namespace ccfm::cli
