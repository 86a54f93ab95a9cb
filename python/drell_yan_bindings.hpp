// Spectra of lepton pairs in Python.
#pragma once

#include "python/conversions.hpp"

namespace ccfm::python {

inline void bind_drell_yan(py::module_& module) {
  using namespace py::literals;
  using Pair = std::array<double, 2>;
  module.def(
      "drell_yan",
      [](const Result& density, const std::vector<double>& qt, double sqrt_s, const Pair& mass,
         const std::optional<Pair>& rapidity, double lepton_pt, const std::optional<Pair>& lepton_eta,
         const std::string& beams, bool band) {
        const PairSelection pairs{sqrt_s,    mass,       rapidity,
                                  lepton_pt, lepton_eta, from_name<Beams>(beams, "beams")};
        const Spectrum spectrum = without_gil([&] {
          return drell_yan(density, pairs, qt, band ? SpectrumErrors::band : SpectrumErrors::monte_carlo);
        });
        issue_warnings(spectrum.warnings);
        std::vector<double> values;
        std::vector<double> errors;
        for (const auto [value, error] : spectrum.bins) {
          values.push_back(value);
          errors.push_back(error);
        }
        return std::pair(to_array(values), to_array(errors));
      },
      "density"_a, "qt"_a, py::kw_only(), "sqrt_s"_a, "mass"_a, "rapidity"_a = py::none(),
      "lepton_pt"_a = 0.0, "lepton_eta"_a = py::none(), "beams"_a = "pp", "band"_a = false,
      "dsigma/dqT in pb/GeV between the edges qt, and its errors. The keywords are the command's options.");
}

}  // namespace ccfm::python
