// The options and help of every command.
#include "cli/programs.hpp"

#include <sys/resource.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "cli/commands.hpp"
#include "formats/config_file.hpp"
#include "formats/export.hpp"
#include "formats/hdf5.hpp"
#include "run/hardware.hpp"
#include "util/build_info.hpp"
#include "util/numbers.hpp"
#include "util/out_of_memory.hpp"

namespace ccfm::cli {
namespace {

/// An option whose text `convert` turns into a value.
template <class Convert>
CLI::Option* add_converted(CLI::App& app, const std::string& name, const std::string& type,
                           const std::string& help, const Convert& convert) {
  return app.add_option_function<std::string>(name, convert, help)->type_name(type);
}

template <class Enum, class Field>
CLI::Option* add_choice(CLI::App& app, const std::string& name, Field& field, const std::string& help) {
  return add_converted(app, name, join(names(Enum{}), "|"), help,
                       [&field, name](const std::string& text) { field = from_name<Enum>(text, name); });
}

template <class Field>
CLI::Option* add_number(CLI::App& app, const std::string& name, Field& field, const std::string& help) {
  return add_converted(app, name, "NUMBER", help, [&field, name](const std::string& text) {
    const double value = parse_number(text).value_or(-1);
    if (value < 0) reject("{}: '{}' is not a finite number from 0 up", name, excerpt(text));
    field = value;
  });
}

void add_text(CLI::App& app, const std::string& name, const std::string& type,
              std::optional<std::string>& field, const std::string& help) {
  add_converted(app, name, type, help, [&field](const std::string& text) { field = text; });
}

void add_threads(CLI::App& app, std::size_t& threads) {
  add_converted(app, "--threads", "T", "CPU threads [all cores]", [&threads](const std::string& text) {
    threads = parse_count(text).value_or(0);
    if (threads < 1 || threads > kMaxThreads)
      reject("--threads: '{}' is not a whole number from 1 to {}", excerpt(text), kMaxThreads);
  });
}

std::array<double, 2> range_from(const std::string& text, const std::string& name) {
  const auto parts = split(text, ',');
  const auto low = parse_number(trim(parts.front()));
  const auto high = parse_number(trim(parts.back()));
  if (parts.size() != 2 || !low || !high)
    reject("{}: '{}' is not two numbers with a comma between them", name, excerpt(text));
  return {*low, *high};
}

template <class Field>
CLI::Option* add_range(CLI::App& app, const std::string& name, Field& field, const std::string& help) {
  return add_converted(app, name, "MIN,MAX", help,
                       [&field, name](const std::string& text) { field = range_from(text, name); });
}

void add_member_options(CLI::App& app, MemberChoice& choice) {
  CLI::Option* member =
      add_converted(app, "--member", "N", "A member of a fit or of a TMDlib set [0, the central one]",
                    [&choice](const std::string& text) {
                      const auto number = parse_count(text);
                      if (!number) reject("--member: '{}' is not a whole number from 0 up", excerpt(text));
                      choice.member = *number;
                    });
  app.add_flag("--band", choice.band, "Print the error from the data of a fit, or from the members of a set")
      ->excludes(member);
}

void add_assignments(CLI::App& app, RunOptions& options,
                     const char* help = "Override a key, as in --set evolution.q0=1.8") {
  app.add_option("--set", options.assignments, help)->type_name("KEY=VALUE")->allow_extra_args(false);
}

void add_run_options(
    CLI::App& app, RunOptions& options,
    const char* chains_help = "Source chains, such as 1e9 [5e6]. With --precision, a limit") {
  add_text(app, "--chains", "N", options.chains, chains_help);
  add_text(app, "--precision", "E", options.precision,
           "Run until 90% of the bins in [region] have a relative error of E or less");
  add_text(app, "--seed", "S", options.seed, "Seed of the random numbers [1]");
  add_text(app, "--backend", join(names(BackendKind{}), "|"), options.backend,
           "auto takes a usable GPU, or else cpu [auto]");
  add_threads(app, options.threads);
  app.add_option("--gpus", options.gpus, "GPUs to use, such as 0,2 [all]")
      ->type_name("LIST")
      ->delimiter(',')
      ->allow_extra_args(false);
  app.add_option("--simd", options.simd, "Instruction set of cpu [the fastest]")
      ->type_name("avx512|avx2|sse4|portable");
  app.add_flag("-q,--quiet", options.quiet, "Print warnings and errors only");
}

void add_checkpoint_options(CLI::App& app, RunOptions& options, const char* resume_help) {
  app.add_flag("--resume", options.resume, resume_help);
  add_number(app, "--checkpoint-every", options.checkpoint_seconds, "Seconds between checkpoints [600]");
}

void add_job_options(CLI::App& app, RunOptions& options, const std::string& output_help) {
  app.add_option("CONFIG", options.config, "A TOML or steering file, or - for standard input")->required();
  app.add_option("-o,--output", options.output, output_help)->type_name("FILE")->required();
  add_run_options(app, options);
  add_assignments(app, options);
  add_text(app, "--shard", "I/N", options.shard, "Run part I of N of the chains (I from 0), for ccfm merge");
  add_checkpoint_options(app, options, "Continue from the checkpoint or the output, if there is one");
}

struct PlotRequest {
  std::vector<std::string> files;
  std::vector<std::string> labels;
  std::vector<std::string> partons;
  std::string output;
  PlotOptions options;

  void add_to(CLI::App& app) {
    add_choice<View>(
        app, "--view", options.view,
        "The density against x, kt or p, a map, the data of a fit, or a panel for each flavour [all]");
    add_number(app, "--x", options.x, "x of the curves [1e-3]");
    add_number(app, "--kt2", options.kt2, "kt^2 of the curves, in GeV^2 [25]");
    add_number(app, "--p", options.p, "p of the curves and the map, in GeV [100]");
    app.add_option("--parton", partons,
                   "Species, such as gluon,sea [all in the first file, or gluon and d to b]")
        ->type_name("LIST")
        ->delimiter(',')
        ->allow_extra_args(false);
    app.add_option("--label", labels, "A name for each file in turn [its file name]")
        ->allow_extra_args(false);
    app.add_option("--title", options.title, "A title");
    app.add_option("--spectrum", options.spectra, "Predict these data of lepton pairs, such as lhcb-z-13tev")
        ->type_name("DATA")
        ->allow_extra_args(false);
    add_converted(app, "--config", "FILE",
                  "A configuration whose [drell_yan] and [fit] serve --spectrum [the result's]",
                  [this](const std::string& text) { options.settings = load_config(text, warn); });
    app.add_flag("--math", options.math, "Set $...$ in the labels and the title as mathematics");
    app.add_flag("--envelope", options.envelope,
                 "Draw the first file, with the range of all the files as a band");
  }

  int run() {
    for (const auto& name : partons) options.partons.push_back(from_name<Parton>(name, "--parton"));
    return plot_command(files, labels, options, output);
  }
};

/// Holds the options of `ccfm` while they are parsed, and the chosen command after.
class Commands {
 public:
  explicit Commands(CLI::App& app) : app_(app) {
    add_runs();
    add_conversions();
    add_views();
    add_checks();
  }

  int run() { return chosen_ ? chosen_() : (print(app_.help()), kFailure); }

 private:
  CLI::App& add(const std::string& name, const std::string& help, std::function<int()> action) {
    return *app_.add_subcommand(name, help)->callback([this, action = std::move(action)] {
      chosen_ = action;
    });
  }

  void add_runs() {
    auto& evolve = add("evolve", "Evolve a kernel or a density", [this] { return evolve_command(run_); });
    add_job_options(evolve, run_, "The HDF5 result");
    evolve.footer(
        "Example: ccfm evolve manual.toml -o kernel.h5 --precision 0.02\n"
        "SIGINT, SIGTERM and SIGUSR1 write OUTPUT.checkpoint and stop. Under mpirun, the ranks share the "
        "work.");

    auto& scan = add("scan", "Evolve for several values of a parameter, with shared random numbers",
                     [this] { return scan_command(run_, text_, list_); });
    add_job_options(scan, run_, "STEM.h5 gives the files STEM-PARAMETER-VALUE.h5");
    scan.add_option("--vary", text_, "The parameter")
        ->type_name("q0|lambda_qcd|alpha_s|coupling_scale_factor|intrinsic_kt2|start_scale")
        ->required();
    scan.add_option("--values", list_, "Its values, such as 1,0.5,2")
        ->type_name("LIST")
        ->delimiter(',')
        ->required();

    auto& fit = add("fit", "Fit a density to data", [this] { return fit_command(run_); });
    fit.add_option("CONFIG", run_.config, "A TOML or steering file, or - for standard input [the defaults]");
    fit.add_option("-o,--output", run_.output, "The fitted density, with the fit")
        ->type_name("FILE")
        ->required();
    add_run_options(fit, run_, "Source chains of each kernel [1e6]");
    add_assignments(fit, run_);
    fit.add_flag("--resume", run_.resume, "Start from OUTPUT.best.toml, if there is one");
    fit.footer(
        "Example: ccfm fit examples/fit.toml -o fit.h5\n"
        "--precision is that of the density. Exit status: 0 at a minimum or on a bound, 1 if the fit fails.");

    auto& config = add("config", "Print a configuration or a steering file as complete TOML",
                       [this] { return config_command(run_); });
    config.add_option("CONFIG", run_.config, "A TOML or steering file [the defaults]");
    add_assignments(config, run_);
  }

  void add_conversions() {
    auto& fold = add("fold", "Fold a kernel with a starting distribution",
                     [this] { return fold_command(input_, second_, output_); });
    fold.add_option("KERNEL", input_, "An HDF5 kernel or a text grid")->required();
    fold.add_option("CONFIG", second_, "A TOML file, of which [start] is used, or a steering file")
        ->required();
    fold.add_option("-o,--output", output_, "The HDF5 result")->required();

    auto& merge =
        add("merge", "Add up shards or independent seeds", [this] { return merge_command(list_, output_); });
    merge.add_option("FILE", list_, "Results of ccfm evolve or merge")->required();
    merge.add_option("-o,--output", output_, "The HDF5 result")->required();

    auto& convert = add("export", "Write a grid for CASCADE, xFitter, TMD libraries or LHAPDF",
                        [this] { return export_command(export_); });
    convert.add_option("FILE", export_.inputs, "A result, or the members of a set, the central one first")
        ->required();
    add_choice<ExportFormat>(
        convert, "--format", export_.format,
        "A text grid, a TMD set, one with more nodes than TMDlib holds, or its collinear partner")
        ->required();
    convert
        .add_option("-o,--output", export_.output,
                    "The text grid (.gz packs it), or the directory of the set")
        ->required();
    convert
        .add_option("--members-of", export_.members_of,
                    "Fold a result of the pb scheme with each member of this LHAPDF set")
        ->type_name("SET");
    add_range(convert, "--x-range", export_.ranges.x,
              "A narrower range for a set, which brings its nodes closer [the result's]");
    add_range(convert, "--kt-range", export_.ranges.kt, "The same in kt, in GeV");
    add_range(convert, "--p-range", export_.ranges.p, "The same in p, in GeV");
    convert.add_option("--set-index", export_.info.index, "SetIndex of a set [900000]");
    convert.add_option("--description", export_.info.description, "Its SetDesc");
    convert.add_option("--authors", export_.info.authors, "Its Authors");
    convert.add_option("--reference", export_.info.reference, "Its Reference");
  }

  void add_views() {
    auto& eval = add("eval", "Print xA(x, kt^2, p) and its error", [this] { return eval_command(eval_); });
    eval.add_option("FILE", eval_.file, "A result, a text grid or a TMDlib set")->required();
    add_number(eval, "--x", eval_.x, "Momentum fraction");
    add_number(eval, "--kt2", eval_.kt2, "Squared transverse momentum, in GeV^2");
    add_number(eval, "--p", eval_.p, "Evolution scale, in GeV");
    eval.add_option("--points", eval_.points,
                    "A file of lines 'x kt2 p', or - for standard input. Prints 'x kt2 p xA error'")
        ->type_name("FILE");
    add_converted(eval, "--parton", "NAME", "A species, its PDG id, or all [the first in the file]",
                  [this](const std::string& text) {
                    eval_.all_partons = text == "all";
                    if (!eval_.all_partons) eval_.parton = from_name<Parton>(text, "--parton");
                  });
    add_member_options(eval, eval_.members);
    add_choice<KtRange>(eval, "--integrate", eval_.integrate,
                        "Integrate over kt^2, up to p^2 or over all. Points are then 'x p'");
    add_choice<Outside>(eval, "--outside", eval_.outside, "What a point outside the grid gives [error]");

    auto& dis = add("dis", "Print a structure function and its error",
                    [this] { return dis_command(dis_, run_.assignments); });
    dis.add_option("FILE", dis_.file, "A density, a text grid or a TMDlib set")->required();
    add_number(dis, "--x", dis_.x, "Bjorken's x");
    add_number(dis, "--Q2", dis_.q2, "The photon's virtuality, in GeV^2");
    add_number(dis, "--y", dis_.y, "The inelasticity, for a reduced cross section");
    dis.add_option("--points", dis_.points,
                   "A file of lines 'x Q2', or 'x Q2 y' for a cross section, or - for standard input")
        ->type_name("FILE");
    add_choice<Observable>(dis, "--observable", dis_.observable,
                           "c is the part of charm, and b that of beauty [F2]");
    add_choice<Process>(dis, "--process", dis_.process,
                        "The current and the lepton of sigma_r, in the pb scheme [nc+]");
    add_member_options(dis, dis_.members);
    add_assignments(dis, run_, "Set a mass, as in --set dis.m_charm=1.4 [the file's]");

    add_drell_yan();

    auto& plot =
        add("plot", "Draw densities, with ratios if there are several", [this] { return plot_.run(); });
    plot.add_option("FILE", plot_.files, "Results, text grids or TMDlib sets")->required();
    plot.add_option("-o,--output", plot_.output, "A .pdf, .png or .svg file")->required();
    plot_.add_to(plot);

    add("info", "Describe a result", [this] { return info_command(input_); })
        .add_option("FILE", input_, "A result, a text grid or a TMDlib set")
        ->required();
  }

  void add_drell_yan() {
    auto& command = add("drell-yan", "Print the qT spectrum of lepton pairs, in pb/GeV",
                        [this] { return drell_yan_command(drell_yan_); });
    PairSelection& pairs = drell_yan_.pairs;
    command.add_option("FILE", drell_yan_.file, "A density of the pb scheme, or a TMDlib set")->required();
    add_number(command, "--sqrt-s", pairs.sqrt_s, "The energy of the collision, in GeV")->required();
    add_range(command, "--mass", pairs.mass, "Of the pair, in GeV")->required();
    command
        .add_option_function<Names>(
            "--rapidity",
            [this](const Names& all) {
              for (const std::string& text : all)
                drell_yan_.rapidities.push_back(range_from(text, "--rapidity"));
            },
            "Of the pair, with its sign. Repeat it for several spectra [all]")
        ->type_name("MIN,MAX")
        ->allow_extra_args(false);
    add_converted(command, "--qt", "LIST", "The edges of the bins, in GeV, such as 0,2,4",
                  [this](const std::string& text) {
                    for (const auto part : split(text, ',')) {
                      const auto edge = parse_number(trim(part));
                      if (!edge) reject("--qt: '{}' is not a finite number", excerpt(part));
                      drell_yan_.qt_edges.push_back(*edge);
                    }
                  })
        ->required();
    add_number(command, "--lepton-pt", pairs.lepton_pt, "The least pt of both leptons, in GeV [0]");
    add_range(command, "--lepton-eta", pairs.lepton_eta, "Of both leptons [all]");
    add_choice<Beams>(command, "--beams", pairs.beams, "A proton goes towards positive rapidities [pp]");
    add_member_options(command, drell_yan_.members);
    command.footer(
        "Example: ccfm drell-yan tmd.h5 --sqrt-s 8000 --mass 66,116 --rapidity=-0.4,0.4 --qt 0,2,4\n"
        "It prints 'qt_min qt_max value error' for each bin.");
  }

  void add_checks() {
    auto& compare = add("compare", "Compare two results bin by bin",
                        [this] { return compare_command(input_, second_, criteria_); });
    compare.add_option("FIRST", input_, "A result, a text grid or a TMDlib set")->required();
    compare.add_option("SECOND", second_, "Another, on any grid that overlaps")->required();
    add_number(compare, "--tolerance", criteria_.tolerance,
               "A relative difference to allow, such as the noise of a text grid [0]");
    add_number(compare, "--max-error", criteria_.max_relative_error,
               "Leave out bins with a larger relative error [0.1]");
    add_number(compare, "--max-chi2", criteria_.max_chi2_per_bin,
               "The largest chi-squared per bin that agrees [1.6]");
    add_number(compare, "--max-pull", criteria_.max_pull, "The largest pull that agrees [10]");
    compare.footer("Exit status: 0 if they agree, 1 if they differ, 2 if they cannot be compared.");

    auto& selftest = add("selftest", "Check each back end against the reference, and time it",
                         [this] { return selftest_command(selftest_); });
    add_threads(selftest, selftest_.threads);
    add_choice<BackendKind>(selftest, "--backend", selftest_.backend, "Check only this one [all]");
    add_converted(selftest, "--chains", "N", "Source chains of each run on the GPUs [5e7]",
                  [this](const std::string& text) {
                    selftest_.gpu_chains = parse_count(text).value_or(0);
                    if (selftest_.gpu_chains < 1 || selftest_.gpu_chains > kMaxChains)
                      reject("--chains: '{}' is not a whole number from 1 to {}", excerpt(text), kMaxChains);
                  });
    selftest
        .add_option("--report", selftest_.report, "Write the outcome to a file, with the time to precision")
        ->type_name("FILE");
    add_number(selftest, "--precision", selftest_.precision,
               "That of the report. GPUs go on to a fifth of it [0.02]");
  }

  CLI::App& app_;
  std::function<int()> chosen_;
  RunOptions run_;
  EvalOptions eval_;
  DisOptions dis_;
  DrellYanOptions drell_yan_;
  SelftestOptions selftest_;
  PlotRequest plot_;
  Criteria criteria_;
  ExportOptions export_;
  std::string input_, second_, output_, text_;
  std::vector<std::string> list_;
};

int run_program(CLI::App& app, int argc, const char* const* argv, const std::function<int()>& run) {
  std::signal(SIGXFSZ, SIG_IGN);  // A write past a size limit then fails like one to a full disk.
  hdf5::skip_shutdown();
  app.set_version_flag("--version", std::string("ccfm ") + kVersion);
  try {
    app.parse(argc, argv);
    return run();
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kSuccess : kFailure;
  } catch (const OutOfMemory& error) {
    note(std::string("error: ") + error.what());
  } catch (const std::bad_alloc&) {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    note(fmt::format("error: there is not enough memory: this needs more than the {} MB that it got",
                     usage.ru_maxrss / 1024));
  } catch (const std::exception& error) {
    note(std::string("error: ") + error.what());
  }
  return kFailure;
}

}  // namespace

int ccfm_main(int argc, const char* const* argv) {
  CLI::App app(
      "Evolves transverse-momentum-dependent parton densities, by the CCFM equation or by parton branching.",
      "ccfm");
  app.require_subcommand(0, 1);
  app.footer("ccfm COMMAND --help describes a command.");
  Commands commands(app);
  return run_program(app, argc, argv, [&] { return commands.run(); });
}

int updf_evolve_main(int argc, const char* const* argv) {
  CLI::App app("Reads a uPDFevolv steering file from standard input, and writes its text grid.",
               "updf_evolve");
  RunOptions options;
  options.config = "-";
  app.add_option("-o,--output", options.output,
                 "The text grid [the name in the steering file, or ccfm-grid.dat]")
      ->type_name("FILE");
  add_run_options(app, options);
  add_checkpoint_options(app, options, "Continue from OUTPUT.checkpoint, if there is one");
  return run_program(app, argc, argv, [&] { return updf_evolve_command(options); });
}

int updfread_main(int argc, const char* const* argv) {
  CLI::App app("Plots uPDFevolv text grids or ccfm results.", "updfread");
  PlotRequest plot{{"updf-grid.dat"}, {}, {}, "", {}};
  app.add_option("FILE", plot.files, "Grids [updf-grid.dat]");
  app.add_option("-o,--output", plot.output, "A .pdf, .png or .svg file [the first grid's name, with .pdf]");
  plot.add_to(app);
  return run_program(app, argc, argv, [&] {
    if (plot.output.empty()) plot.output = Path(plot.files.front()).filename().replace_extension(".pdf");
    return plot.run();
  });
}

}  // namespace ccfm::cli
