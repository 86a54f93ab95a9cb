// What a plot shows. render.py decides how it looks.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "density/evaluator.hpp"
#include "settings/names.hpp"

namespace ccfm {

enum class View { all, x, kt, p, map, data };
inline Names names(View /*tag*/) { return {"all", "x", "kt", "p", "map", "data"}; }

struct PlotOptions {
  View view = View::all;
  std::optional<double> x, kt2, p;  ///< Where the curves cut through the density.
  std::vector<Parton> partons;      ///< Empty for all that the first result has.
  std::string title;
  bool envelope = false;  ///< Draw the first result, with the range that all of them cover.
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
    std::vector<Evaluator> members;  ///< Of a fit: one error up each eigenvector.
  };

 private:
  PlotOptions options_;
  std::vector<Source> sources_;
  std::optional<FitReport> fit_;  ///< That of the first result.
};

}  // namespace ccfm
