// What a plot shows. render.py decides how it looks.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "density/evaluator.hpp"
#include "plot/relative_band.hpp"
#include "settings/names.hpp"

namespace ccfm {

enum class View { all, x, kt, p, map, data, flavours };
inline Names names(View /*tag*/) { return {"all", "x", "kt", "p", "map", "data", "flavours"}; }

struct PlotOptions {
  View view = View::all;
  std::optional<double> x, kt2, p;  ///< Where the curves cut through the density.
  std::vector<Parton> partons;      ///< Empty for all that the first result has.
  std::string title;
  bool envelope = false;  ///< Draw the first result, with the range that all of them cover.
  bool math = false;      ///< Whether what stands between two $ in the labels and the title is mathematics.
  std::vector<std::string> spectra{};  ///< As in fit.data. If there are any, the figure shows only them.
  std::optional<Settings> settings{};  ///< For the spectra, in place of those of the first result.
};

/// Collects results one at a time, so that only their interpolants stay in memory.
class Figure {
 public:
  explicit Figure(PlotOptions options) : options_(std::move(options)) {}

  void add(const ResultData& result, const std::string& label);

  /// The JSON that render.py takes. `format` is pdf, png or svg.
  [[nodiscard]] std::string to_json(const std::string& format) const;

  struct Source {
    std::string label;
    Parton parton;
    Evaluator evaluator;
    std::optional<RelativeBand> band;  ///< Of a fit.
  };

 private:
  PlotOptions options_;
  std::vector<Source> sources_;
  std::optional<FitRecord> fit_;  ///< That of the first result, without its members.
  std::vector<std::pair<std::string, FitRecord>> spectra_;  ///< With the label of each result.
};

}  // namespace ccfm
