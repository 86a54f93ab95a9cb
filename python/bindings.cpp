// The Python interface. ccfm/_core.pyi gives its types.
#include "cli/programs.hpp"
#include "formats/export.hpp"
#include "python/drell_yan_bindings.hpp"
#include "python/fit_bindings.hpp"
#include "python/plot_bindings.hpp"

namespace ccfm::python {
namespace {

using namespace py::literals;

Result evolve_with_options(Config config, const py::object& chains, const py::object& precision,
                           const py::object& seed, const py::object& backend, unsigned threads,
                           const py::object& progress) {
  set_run(config, chains, precision, seed, backend);
  const auto report = reporter<Progress>(progress);
  return warn_about(without_gil([&] { return evolve(config, {threads, report}); }));
}

using Ends = std::optional<std::array<double, 2>>;

ExportReport exported(const std::vector<Result>& members, const Path& path, const SetInfo& info,
                      ExportFormat format, const SetRanges& ranges) {
  ExportReport report = without_gil([&] { return export_set(members, path, info, format, ranges); });
  issue_warnings(report.warnings);
  return report;
}

void bind_reports(py::module_& module) {
  py::class_<Departures>(module, "Departures", "The median and two percentiles of some relative differences.")
      .def_readonly("points", &Departures::points)
      .def_readonly("median", &Departures::median)
      .def_readonly("ninetieth", &Departures::ninetieth)
      .def_readonly("ninety_ninth", &Departures::ninety_ninth);
  py::class_<ExportReport>(module, "ExportReport",
                           "How far the linear interpolation of a set is from its result.")
      .def_readonly("below_p", &ExportReport::below_p)
      .def_readonly("near_p", &ExportReport::near_p);
}

void bind_evolution(py::module_& module) {
  bind_reports(module);
  py::class_<Config>(module, "Config", "The settings of an evolution. Config() has the manual's.")
      .def(py::init<>())
      .def_static("load", &Config::load, "path"_a, "Reads a TOML or steering file.")
      .def_static("parse", &Config::parse, "text"_a, "Reads TOML or steering text.")
      .def(
          "set",
          [](Config& config, const std::string& key, const py::object& value) -> Config& {
            return config.set(key, spelled(value));
          },
          "key"_a, "value"_a, py::return_value_policy::reference,
          "Sets a key, such as 'evolution.q0', in place, and returns the configuration.")
      .def(
          "set_start",
          [](Config& config, const py::function& start) -> Config& {
            return config.set_start(
                [&](double x, double kt2) { return py::float_(start(x, kt2)).cast<double>(); });
          },
          "start"_a, py::return_value_policy::reference,
          "Starts from the function xA0(x, kt2), as a table, and returns the configuration.")
      .def("reset", &Config::reset, "key"_a, py::return_value_policy::reference,
           "Gives a key its default again, and returns the configuration.")
      .def(
          "copy", [](const Config& config) { return config; },
          "A configuration that later changes to this one leave alone.")
      .def("to_toml", &Config::to_toml, "The complete configuration, with its defaults.");

  py::class_<Progress>(module, "Progress", "The state of a running evolution.")
      .def_readonly("chains", &Progress::chains)
      .def_readonly("target", &Progress::target)
      .def_readonly("seconds_left", &Progress::seconds_left)
      .def_readonly("error", &Progress::error);

  py::class_<Result>(module, "Result", "A kernel or a density on a grid.")
      .def_static("load", &Result::load, "path"_a, Unlocked(),
                  "Reads an HDF5 result, a uPDFevolv text grid or a TMDlib set.")
      .def("save", &Result::save, "path"_a, Unlocked(), "Writes HDF5.")
      .def(
          "export_to",
          [](const Result& result, const Path& path, const std::string& format) {
            exported({result}, path, {}, from_name<ExportFormat>(format, "format"), {});
          },
          "path"_a, "format"_a,
          "Writes an 'updfevolv' text grid, or a 'tmdlib', 'tmdlib-dense' or 'lhapdf' set.")
      .def_property_readonly("config", &Result::config)
      .def_property_readonly("partons",
                             [](const Result& result) {
                               Names partons;
                               for (const Parton parton : result.partons())
                                 partons.push_back(name_of(parton));
                               return partons;
                             })
      .def_property_readonly("chains", &Result::chains)
      .def_property_readonly("complete", &Result::complete)
      .def_property_readonly("warnings", &Result::warnings)
      .def_property_readonly("fit_report", &Result::fit_report)
      .def_property_readonly("fitted_data", fitted_data_of,
                             "Of a fit: the columns of each set of data, by the name of the set.")
      .def("hessian_members", &Result::hessian_members, Unlocked(),
           "Of a fit: the densities one error up and down each eigenvector.")
      .def_property_readonly("x_edges", [](const Result& result) { return to_array(result.x_edges()); })
      .def_property_readonly("kt2_edges", [](const Result& result) { return to_array(result.kt2_edges()); })
      .def_property_readonly("p", [](const Result& result) { return to_array(result.p()); })
      .def(
          "values",
          [](const Result& result, const std::string& parton) {
            return on_grid(result, result.values(parton_named(parton)));
          },
          "parton"_a = "gluon", "The bin averages of kt^2 xA, as [p, kt2, x].")
      .def(
          "errors",
          [](const Result& result, const std::string& parton) {
            return on_grid(result, result.errors(parton_named(parton)));
          },
          "parton"_a = "gluon", "The standard errors of values().");

  module.def("evolve", evolve_with_options, "config"_a = Config(), py::kw_only(), "chains"_a = py::none(),
             "precision"_a = py::none(), "seed"_a = py::none(), "backend"_a = py::none(), "threads"_a = 0,
             "progress"_a = py::none(),
             "Runs an evolution. If progress(state) returns False, the chains so far are returned.");
  module.def(
      "export_set",
      [](const std::vector<Result>& members, const Path& directory, int index, const std::string& description,
         const std::string& authors, const std::string& reference, bool dense, const Ends& x_range,
         const Ends& kt_range, const Ends& p_range) {
        return exported(members, directory, {index, description, authors, reference},
                        dense ? ExportFormat::tmdlib_dense : ExportFormat::tmdlib,
                        {x_range, kt_range, p_range});
      },
      "members"_a, "directory"_a, py::kw_only(), "index"_a = SetInfo().index, "description"_a = "",
      "authors"_a = "", "reference"_a = "", "dense"_a = false, "x_range"_a = py::none(),
      "kt_range"_a = py::none(), "p_range"_a = py::none(),
      "Writes a TMDlib set of these results, the central one first, and tells how good it is.");
  module.def(
      "merge",
      [](const std::vector<Result>& parts) { return warn_about(without_gil([&] { return merge(parts); })); },
      "parts"_a, "Adds up shards and independent seeds.");
  module.def(
      "fold_set",
      [](const Result& kernels, const std::string& pdf) {
        return warn_about(without_gil([&] { return fold_set(kernels, pdf); }));
      },
      "kernels"_a, "pdf"_a, "In the pb scheme, the 13 species for another collinear set or member.");
}

void bind_density(py::module_& module) {
  py::class_<Density>(module, "Density",
                      "Smooth point values of one species. Arguments broadcast as in NumPy.")
      .def(py::init([](const Result& result, const std::string& parton, const std::string& outside) {
             return without_gil([&] {
               return Density(result, parton_named(parton), from_name<Outside>(outside, "outside"));
             });
           }),
           "result"_a, "parton"_a = "gluon", "outside"_a = "error")
      .def(
          "__call__",
          [](const Density& density, const Array& x, const Array& kt2, const Array& p) {
            return Points(x, kt2, p)
                .map([&](const Point& at) {
                  return Estimate{density(at.x, at.kt2, at.p), 0};
                })
                .first;
          },
          "x"_a, "kt2"_a, "p"_a, "xA(x, kt^2, p), per GeV^2.")
      .def(
          "estimate",
          [](const Density& density, const Array& x, const Array& kt2, const Array& p) {
            return Points(x, kt2, p).map(
                [&](const Point& at) { return density.estimate(at.x, at.kt2, at.p); });
          },
          "x"_a, "kt2"_a, "p"_a, "The values and their errors.")
      .def(
          "integrated",
          [](const Density& density, const Array& x, const Array& p, const std::string& kt_range) {
            const auto range = from_name<KtRange>(kt_range, "kt_range");
            return Points(x, p, p).map(
                [&](const Point& at) { return density.integrated(at.x, at.p, range); });
          },
          "x"_a, "p"_a, "kt_range"_a = "p",
          "The integrals over kt^2, up to p^2 or over 'all', and their errors.");
}

/// A prepared fold, with the shape of its points.
struct ShapedFold {
  PreparedFold fold;
  std::vector<py::ssize_t> shape;

  [[nodiscard]] Array values(const py::object& start) const {
    Array result(shape);
    const std::span out(result.mutable_data(), fold.size());
    if (PyCallable_Check(start.ptr()) != 0) {
      fold.evaluate(start_function(start), out);
    } else {
      without_gil([&, a = parameters_of(start)] { fold.evaluate(a, out); });
    }
    return result;
  }

  [[nodiscard]] std::pair<Array, Array> with_gradients(const py::object& start) const {
    const Parameters a = parameters_of(start);
    auto gradient_shape = shape;
    gradient_shape.push_back(std::ssize(a));
    Array result(shape);
    Array gradients(gradient_shape);
    without_gil([&, out = result.mutable_data(), slopes = gradients.mutable_data()] {
      fold.evaluate(a, {out, fold.size()}, {slopes, fold.size() * a.size()});
    });
    return {result, gradients};
  }
};

void bind_folds(py::module_& module) {
  py::class_<ShapedFold>(module, "PreparedFold", "The fold of a kernel at fixed points.")
      .def("__call__", &ShapedFold::values, "start"_a, "xA at the points, for A1 ... A6 or a function of x.")
      .def("with_gradients", &ShapedFold::with_gradients, "a"_a,
           "xA, and its derivatives by A1 ... A6 along a last axis.");

  py::class_<Kernel>(module, "Kernel", "A kernel, ready to be folded many times.")
      .def(py::init([](const Result& result, const std::string& parton) {
             return without_gil([&] { return Kernel(result, parton_named(parton)); });
           }),
           "result"_a, "parton"_a = "gluon")
      .def(
          "fold",
          [](const Kernel& kernel, const py::object& start) {
            if (PyCallable_Check(start.ptr()) != 0) return kernel.fold(start_function(start));
            return without_gil([&, a = parameters_of(start)] { return kernel.fold(a); });
          },
          "start"_a, "Folds with A1 ... A6 of the standard form, or with a function xA0(x).")
      .def(
          "prepare",
          [](const Kernel& kernel, const Array& x, const Array& kt2, const Array& p) {
            const Points points(x, kt2, p);
            const auto poll = [] {
              const py::gil_scoped_acquire acquire;
              check_signals();
            };
            return without_gil([&] { return ShapedFold{kernel.prepare(points.list, poll), points.shape}; });
          },
          "x"_a, "kt2"_a, "p"_a, "The fold at these points, for the inner loop of a fit.");
}

void bind_program(py::module_& module, const char* name, int (*program)(int, const char* const*)) {
  module.def(
      name,
      [program](const std::vector<std::string>& arguments) {
        std::vector<const char*> pointers;
        pointers.reserve(arguments.size());
        for (const auto& argument : arguments) pointers.push_back(argument.c_str());
        return program(static_cast<int>(pointers.size()), pointers.data());
      },
      Unlocked());
}

}  // namespace
}  // namespace ccfm::python

PYBIND11_MODULE(_core, module) {
  module.attr("__version__") = ccfm::version();
  pybind11::register_local_exception<ccfm::Error>(module, "Error", PyExc_RuntimeError);
  ccfm::python::bind_evolution(module);
  ccfm::python::bind_density(module);
  ccfm::python::bind_folds(module);
  ccfm::python::bind_structure_functions(module);
  ccfm::python::bind_drell_yan(module);
  ccfm::python::bind_fit(module);
  ccfm::python::bind_plots(module);
  ccfm::python::bind_program(module, "_ccfm", ccfm::cli::ccfm_main);
  ccfm::python::bind_program(module, "_updf_evolve", ccfm::cli::updf_evolve_main);
  ccfm::python::bind_program(module, "_updfread", ccfm::cli::updfread_main);
}
