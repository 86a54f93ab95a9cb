// What ccfm/_plot.py needs of the figures of `ccfm plot`.
#pragma once

#include "api/access.hpp"
#include "plot/figure.hpp"
#include "plot/renderer.hpp"
#include "python/conversions.hpp"

namespace ccfm::python {

inline void bind_plots(py::module_& module) {
  using Number = std::optional<double>;
  module.def(
      "_figure",
      [](const std::vector<std::pair<Result, std::string>>& labelled, const std::string& view, Number x,
         Number kt2, Number p, const Names& partons, const std::string& title, bool envelope, bool math,
         const Names& spectra, const std::optional<Config>& config) {
        if (labelled.empty()) reject("a plot needs at least one result");
        PlotOptions options{from_name<View>(view, "view"), x, kt2, p, {}, title, envelope, math, spectra};
        if (config) options.settings = Access::of(*config).settings;
        for (const std::string& name : partons) options.partons.push_back(parton_named(name));
        Figure figure(options);
        for (const auto& [result, label] : labelled) figure.add(Access::of(result), label);
        return figure.to_json("png");
      },
      Unlocked());
  module.def("_render", [](const std::string& json, const std::string& python) {
    return py::bytes(without_gil([&] { return render(json, {python}); }));
  });
}

}  // namespace ccfm::python
