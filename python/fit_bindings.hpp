// Structure functions and fits in Python.
#pragma once

#include <functional>

#include "python/conversions.hpp"
#include "results/result.hpp"

namespace ccfm::python {

inline std::pair<py::object, py::object> structure_estimates(const StructureFunctions& functions,
                                                             const Array& x, const Array& q2,
                                                             const std::string& observable, const Array& y,
                                                             const std::string& process) {
  const Points given(x, q2, y);
  std::vector<DisPoint> points;
  points.reserve(given.list.size());
  for (const Point& point : given.list) points.push_back({point.x, point.kt2, point.p});
  constexpr std::size_t kBetweenChecks = 256;
  std::vector<Estimate> estimates;
  for (std::span rest(points); !rest.empty(); rest = rest.subspan(std::min(rest.size(), kBetweenChecks))) {
    check_signals();
    const auto part = without_gil([&] {
      return functions(from_name<Observable>(observable, "observable"),
                       rest.first(std::min(rest.size(), kBetweenChecks)),
                       from_name<Process>(process, "process"));
    });
    estimates.insert(estimates.end(), part.begin(), part.end());
  }
  return given.map([&](const Point& point) { return estimates[&point - given.list.data()]; });
}

inline void bind_structure_functions(py::module_& module) {
  using namespace py::literals;
  using Mass = std::optional<double>;
  py::class_<StructureFunctions>(module, "StructureFunctions",
                                 "Of a density. Arguments broadcast as in NumPy.")
      .def(py::init([](const Result& density, Mass light, Mass charm, Mass bottom) {
             return without_gil([&] {
               StructureFunctions usual(density);
               const QuarkMasses own = usual.masses();
               const QuarkMasses masses{light.value_or(own.m_light), charm.value_or(own.m_charm),
                                        bottom.value_or(own.m_bottom)};
               return masses == own ? usual : StructureFunctions(density, masses);
             });
           }),
           "density"_a, py::kw_only(), "m_light"_a = py::none(), "m_charm"_a = py::none(),
           "m_bottom"_a = py::none())
      .def(
          "__call__",
          [](const StructureFunctions& functions, const Array& x, const Array& q2,
             const std::string& observable, const Array& y, const std::string& process) {
            return structure_estimates(functions, x, q2, observable, y, process).first;
          },
          "x"_a, "q2"_a, "observable"_a = "F2", "y"_a = 0.0, "process"_a = "nc+",
          "The values. A reduced cross section needs y.")
      .def("estimate", structure_estimates, "x"_a, "q2"_a, "observable"_a = "F2", "y"_a = 0.0,
           "process"_a = "nc+", "The values and their errors.");
}

/// An array with of(point) for each point.
template <class FitPoint, class Of>
auto column_of(const std::vector<FitPoint>& points, const Of& of) {
  py::array_t<decltype(of(FitPoint()))> column(std::ssize(points));
  std::transform(points.begin(), points.end(), column.mutable_data(), of);
  return column;
}

/// Adds the columns that data of every kind have.
template <class FitPoint>
void add_measured_columns(py::dict& columns, const std::vector<FitPoint>& points) {
  columns["value"] = column_of(points, [](const FitPoint& point) { return point.data; });
  columns["shifted"] = column_of(points, [](const FitPoint& point) { return point.shifted; });
  columns["error"] = column_of(points, [](const FitPoint& point) { return point.error; });
  columns["prediction"] = column_of(points, [](const FitPoint& point) { return point.prediction; });
  columns["pull"] = column_of(points, [](const FitPoint& point) { return point.pull(); });
}

inline py::dict columns_of(const FitReport& report) {
  const std::vector<FittedPoint>& points = report.points;
  py::dict columns;
  columns["set"] =
      column_of(points, [](const FittedPoint& point) { return static_cast<std::int64_t>(point.set); });
  columns["x"] = column_of(points, [](const FittedPoint& point) { return point.at.x; });
  columns["Q2"] = column_of(points, [](const FittedPoint& point) { return point.at.q2; });
  columns["y"] = column_of(points, [](const FittedPoint& point) { return point.at.y; });
  add_measured_columns(columns, points);
  return columns;
}

inline py::dict fitted_data_of(const Result& result) {
  py::dict sets;
  for (const FittedData& set : result.fitted_data()) {
    py::dict columns;
    for (std::size_t i = 0; i < set.columns.size(); ++i)
      columns[py::str(set.columns[i])] =
          column_of(set.points, [i](const FittedMeasurement& point) { return point.kinematics.at(i); });
    add_measured_columns(columns, set.points);
    sets[py::str(set.name)] = columns;
  }
  return sets;
}

template <class Row>
py::dict by_name(const std::vector<Row>& rows) {
  py::dict named;
  for (const Row& row : rows) named[py::str(row.name)] = py::cast(row, py::return_value_policy::copy);
  return named;
}

inline Fit fit_with_options(Config config, const py::object& chains, const py::object& precision,
                            const py::object& seed, const py::object& backend, unsigned threads,
                            const py::object& progress) {
  set_run(config, chains, precision, seed, backend);
  FitOptions options{threads, {}, {}};
  // Ctrl-C ends the fit as a False from `progress` does, so that its best point is not lost.
  options.progress = [report = reporter<FitProgress>(progress)](const FitProgress& state) {
    try {
      return report(state);
    } catch (const py::error_already_set& error) {
      const py::gil_scoped_acquire acquire;
      if (!error.matches(PyExc_KeyboardInterrupt)) throw;
      return false;
    }
  };
  if (const py::object spec = py::module_::import("importlib.util").attr("find_spec")("nnpdf_data");
      !spec.is_none())
    options.data_package = py::list(spec.attr("submodule_search_locations"))[0].cast<std::string>();
  Fit result = without_gil([&] { return fit(config, options); });
  issue_warnings(result.warnings);
  if (!result.density) issue_warnings({"the fit was interrupted; its config holds the best point"});
  return result;
}

inline void bind_fit(py::module_& module) {
  using namespace py::literals;
  py::class_<FittedParameter>(module, "FittedParameter",
                              "With its error from the data, and its Monte Carlo noise.")
      .def_readonly("value", &FittedParameter::value)
      .def_readonly("error", &FittedParameter::error)
      .def_readonly("noise", &FittedParameter::noise)
      .def_readonly("at_bound", &FittedParameter::at_bound)
      .def("__repr__", [](const FittedParameter& one) {
        return fmt::format("{:.6g} +- {:.2g} (data) +- {:.2g} (MC)", one.value, one.error, one.noise);
      });

  py::class_<FitProgress>(module, "FitProgress", "The state of a running fit.")
      .def_readonly("stage", &FitProgress::stage)
      .def_readonly("kernels", &FitProgress::kernels)
      .def_readonly("chi2", &FitProgress::chi2)
      .def_property_readonly("parameters",
                             [](const FitProgress& state) { return by_name(state.parameters); });

  py::class_<FitReport>(module, "FitReport", "What a fit has found.")
      .def_property_readonly("status", [](const FitReport& report) { return name_of(report.status); })
      .def_readonly("message", &FitReport::message)
      .def_readonly("chi2", &FitReport::chi2)
      .def_readonly("negative_start", &FitReport::negative_start)
      .def_property_readonly("minima",
                             [](const FitReport& report) {
                               py::list minima;
                               for (const FoundMinimum& one : report.minima) {
                                 py::dict values;
                                 for (std::size_t i = 0; i < one.values.size(); ++i)
                                   values[py::str(report.parameters[i].name)] = one.values[i];
                                 minima.append(py::make_tuple(one.chi2, one.starting_points, values));
                               }
                               return minima;
                             })
      .def_readonly("chi2_noise", &FitReport::chi2_noise)
      .def_property_readonly("points", [](const FitReport& report) { return report.points.size(); })
      .def_property_readonly("parameters", [](const FitReport& report) { return by_name(report.parameters); })
      .def_property_readonly("covariance",
                             [](const FitReport& report) {
                               const auto size =
                                   report.covariance.empty() ? 0 : std::ssize(report.parameters);
                               return Array({size, size}, report.covariance.data());
                             })
      .def_property_readonly("sets",
                             [](const FitReport& report) {
                               py::list sets;
                               for (const FittedSet& set : report.sets)
                                 sets.append(py::make_tuple(set.name, set.points, set.chi2));
                               return sets;
                             })
      .def_property_readonly("factors",
                             [](const FitReport& report) {
                               py::dict factors;
                               for (const FittedSet& set : report.sets)
                                 factors[py::str(set.name)] = set.factor;
                               return factors;
                             })
      .def_property_readonly("data", columns_of)
      .def_property_readonly("shifts", [](const FitReport& report) {
        py::dict shifts;
        for (const FittedShift& shift : report.shifts) shifts[py::str(shift.name)] = shift.value;
        return shifts;
      });

  py::class_<Fit>(module, "Fit", "A report, the configuration at the best point, and the density.")
      .def_readonly("report", &Fit::report)
      .def_property_readonly("config", [](const Fit& one) { return one.config; })
      .def_property_readonly("density", [](const Fit& one) { return one.density; });

  module.def("fit", fit_with_options, "config"_a = Config(), py::kw_only(), "chains"_a = py::none(),
             "precision"_a = py::none(), "seed"_a = py::none(), "backend"_a = py::none(), "threads"_a = 0,
             "progress"_a = py::none(),
             "Fits a density to data. Ctrl-C, or False from progress(state), returns the best point so far.");
}

}  // namespace ccfm::python
