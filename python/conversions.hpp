// Between Python's objects and the library's.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "ccfm/ccfm.hpp"
#include "settings/names.hpp"

namespace ccfm::python {

namespace py = pybind11;

using Array = py::array_t<double, py::array::c_style | py::array::forcecast>;
using Unlocked = py::call_guard<py::gil_scoped_release>;

inline Parton parton_named(const std::string& name) { return from_name<Parton>(name, "parton"); }

template <class Work>
auto without_gil(const Work& work) {
  const py::gil_scoped_release release;
  return work();
}

/// Lets Ctrl-C through. Needs the GIL.
inline void check_signals() {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

inline void issue_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    if (PyErr_WarnEx(PyExc_UserWarning, warning.c_str(), 1) != 0) throw py::error_already_set();
  }
}

inline Result warn_about(Result result) {
  issue_warnings(result.warnings());
  return result;
}

inline Array to_array(std::span<const double> values) {
  return Array(static_cast<py::ssize_t>(values.size()), values.data());
}

inline Array on_grid(const Result& result, std::span<const double> values) {
  return Array({std::ssize(result.p()), std::ssize(result.kt2_edges()) - 1, std::ssize(result.x_edges()) - 1},
               values.data());
}

/// Three coordinates, broadcast against each other as NumPy does.
struct Points {
  std::vector<Point> list;
  std::vector<py::ssize_t> shape;

  Points(const Array& x, const Array& kt2, const Array& p) {
    const auto arrays =
        py::module_::import("numpy").attr("broadcast_arrays")(x, kt2, p).cast<std::array<Array, 3>>();
    shape.assign(arrays[0].shape(), arrays[0].shape() + arrays[0].ndim());
    list.resize(static_cast<std::size_t>(arrays[0].size()));
    for (std::size_t i = 0; i < list.size(); ++i)
      list[i] = {arrays[0].data()[i], arrays[1].data()[i], arrays[2].data()[i]};
  }

  /// The values and errors of `evaluate` at each point. A single point gives numbers.
  template <class Evaluate>
  [[nodiscard]] std::pair<py::object, py::object> map(const Evaluate& evaluate) const {
    constexpr std::size_t kBetweenChecks = 1 << 16;
    Array values(shape);
    Array errors(shape);
    double* value = values.mutable_data();
    double* error = errors.mutable_data();
    for (std::size_t first = 0; first < list.size(); first += kBetweenChecks) {
      check_signals();
      const py::gil_scoped_release release;
      for (std::size_t i = first; i < std::min(first + kBetweenChecks, list.size()); ++i) {
        const Estimate estimate = evaluate(list[i]);
        value[i] = estimate.value;
        error[i] = estimate.error;
      }
    }
    if (shape.empty()) return {py::float_(*value), py::float_(*error)};
    return {values, errors};
  }
};

/// The TOML spelling of a Python value. A string on its own needs no quotes.
inline std::string spelled(const py::handle& value) {
  if (py::isinstance<py::str>(value)) return value.cast<std::string>();
  const auto plain = py::module_::import("numpy").attr("asarray")(value).attr("tolist")();
  return py::module_::import("json").attr("dumps")(plain).cast<std::string>();
}

/// As on the command line, either of the first two replaces the configuration's whole stopping rule.
inline void set_run(Config& config, const py::object& chains, const py::object& precision,
                    const py::object& seed, const py::object& backend) {
  if (!chains.is_none() || !precision.is_none()) config.reset("run.chains").reset("run.precision");
  for (const auto& [key, value] : {std::pair{"run.chains", chains},
                                   {"run.precision", precision},
                                   {"run.seed", seed},
                                   {"run.backend", backend}}) {
    if (!value.is_none()) config.set(key, spelled(value));
  }
}

/// Calls a progress function, which may be None, from a thread without the GIL.
template <class State>
std::function<bool(const State&)> reporter(const py::object& progress) {
  return [&progress](const State& state) {
    const py::gil_scoped_acquire acquire;
    check_signals();
    if (progress.is_none()) return true;
    const py::object answer = progress(py::cast(state, py::return_value_policy::copy));
    return answer.is_none() || py::bool_(answer).cast<bool>();
  };
}

/// Holds a Python callable for use without the GIL.
inline StartFunction start_function(const py::object& start) {
  return [&start](double x) {
    const py::gil_scoped_acquire acquire;
    return py::float_(start(x)).cast<double>();
  };
}

inline Parameters parameters_of(const py::object& start) {
  const Array array(start);
  Parameters a{};
  if (array.ndim() != 1 || array.size() != std::ssize(a))
    reject("the standard form needs the 6 numbers A1 to A6");
  std::copy_n(array.data(), a.size(), a.begin());
  return a;
}

}  // namespace ccfm::python
